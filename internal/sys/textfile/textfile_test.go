package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/v2xbridge/v2xbridge/sim"
)

func zipped(b []byte) []byte {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = z.Write(b)
	z.Close()
	return out.Bytes()
}

func read(b []byte) (string, error) {
	r, err := NewReader(bytes.NewReader(b), "f")
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(iotest.HalfReader(r))
	return string(text), err
}

func wantInputError(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want bad input with %q", err, want)
	}
}

func TestEncodings(t *testing.T) {
	const mixed = "id,x\r\n車両🚗,1\r\nMüller,2\r\n"
	late := strings.Repeat("a,1\n", window/2)
	for name, c := range map[string]struct {
		text     string
		encoding encoding.Encoding
	}{
		"empty":                {"", unicode.UTF8},
		"UTF-8":                {mixed, unicode.UTF8},
		"UTF-8 over windows":   {strings.Repeat("車両", window), unicode.UTF8},
		"UTF-8 with mark":      {mixed, unicode.UTF8BOM},
		"UTF-16LE":             {mixed, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"UTF-16BE":             {mixed, unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		"bare UTF-16LE":        {mixed, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		"bare UTF-16BE":        {mixed, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		"UTF-32":               {mixed, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		"Shift-JIS":            {"id\n車1\nバス\n表\n", japanese.ShiftJIS},
		"late Shift-JIS":       {late + "救急車,2\n", japanese.ShiftJIS},
		"half-width kana":      {"id\nﾄﾗｯｸ1\n", japanese.ShiftJIS},
		"Latin-1":              {"id\nMüller\nÄrger\nStraße\nvéhicule\n", charmap.ISO8859_1},
		"late Latin-1":         {late + "café", charmap.ISO8859_1},
		"Windows punctuation":  {"# it’s Müller’s\n", charmap.Windows1252},
		"declared":             {`<?xml version="1.0" encoding="EUC-JP"?><a id="車"/>`, japanese.EUCJP},
		"declared but resaved": {`<?xml version="1.0" encoding="UTF-8"?><a id="é"/>`, charmap.ISO8859_1},
	} {
		saved, err := c.encoding.NewEncoder().Bytes([]byte(c.text))
		if err != nil {
			t.Fatal(name, err)
		}
		for _, b := range [][]byte{saved, zipped(saved)} {
			if got, err := read(b); err != nil || got != c.text {
				t.Errorf("%s: got %.60q, %v", name, got, err)
			}
		}
	}
}

func TestUnreadableText(t *testing.T) {
	long := zipped(bytes.Repeat([]byte("some text\n"), 1000))
	for text, want := range map[string]string{
		"a\n車\nM\xfcller\n":                     "f: line 3: byte 0xFC is not UTF-8",
		string(long[:len(long)-9]):              "f: the compressed file is cut short",
		"Fi\xeb\nRötö\n":                        "f: line 1: byte 0xEB is not UTF-8",
		"id\n\xcc\xee\xf1\xea\xe2\xe0\n":        "f: line 2: the text is not UTF-8, Shift-JIS or Latin-1",
		"PK\x03\x04":                            "f: a workbook",
		"\x7fELF\x00\x00\x00\x00":               "f: not a text file",
		`<?xml version="1.0" encoding="nope"?>`: `unknown encoding "nope"`,
	} {
		_, err := read([]byte(text))
		wantInputError(t, err, want)
	}
}

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b.xml")
	_, err := ReadFile(path, 100)
	wantInputError(t, err, path+": ")
	if err := os.WriteFile(path, []byte("<?xml version='1.0' encoding='iso-8859-1'?><a>\xdf</a>"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err = ReadFile(path, 10)
	wantInputError(t, err, "limit of 10 bytes")
	text, err := ReadFile(path, 100)
	if err != nil {
		t.Fatal(err)
	}
	var got string
	if err := NewXMLDecoder(bytes.NewReader(text)).Decode(&got); err != nil || got != "ß" {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\n車\n", "\x8e\xd4,1", "\xff\xfea\x00", "a\x00b\x00", "M\xfcller", string(zipped([]byte("a")))} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		text, err := read(b)
		if err != nil && !errors.Is(err, sim.ErrInput) || err == nil && !utf8.ValidString(text) {
			t.Fatalf("got %q, %v", text, err)
		}
	})
}
