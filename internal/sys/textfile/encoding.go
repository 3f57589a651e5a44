package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// marks are the byte-order marks. UTF-32's begins with UTF-16's, so it is first.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM)},
}

const utf8Mark = "\xef\xbb\xbf"

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)["']`)

// decode returns in as UTF-8.
func decode(in *bufio.Reader) (io.Reader, error) {
	head, err := in.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.bytes)) {
			return m.encoding.NewDecoder().Reader(in), nil
		}
	}
	if bytes.HasPrefix(head, []byte(utf8Mark)) {
		_, err := in.Discard(len(utf8Mark))
		return &detector{in: in, isUTF8: true}, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("a workbook or an archive, not text; save it as CSV or unpack it")
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return bareUTF16(in, head)
	}
	// A declaration that can be read as ASCII is wrong if it says UTF-16, and
	// editors leave "UTF-8" standing whatever they save in.
	if m := declaration.FindSubmatch(head); m != nil && !strings.HasPrefix(strings.ToLower(string(m[1])), "utf") {
		declared, err := htmlindex.Get(string(m[1]))
		if err != nil {
			return nil, fmt.Errorf("line 1: unknown encoding %q", m[1])
		}
		return declared.NewDecoder().Reader(in), nil
	}
	return &detector{in: in}, nil
}

// bareUTF16 finds the byte order from where the zeros of ASCII characters fall.
func bareUTF16(in io.Reader, head []byte) (io.Reader, error) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	most, least := max(zeros[0], zeros[1]), min(zeros[0], zeros[1])
	if most < len(head)/16 || most < 4*least {
		return nil, errors.New("not a text file")
	}
	order := unicode.LittleEndian
	if zeros[0] > zeros[1] {
		order = unicode.BigEndian
	}
	return unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Reader(in), nil
}

// detector passes ASCII through and chooses an encoding at the first other
// byte, however late in the file that comes.
type detector struct {
	in      *bufio.Reader
	isUTF8  bool      // chosen, so that anything else is an error
	legacy  io.Reader // the rest of the file, once another encoding is chosen
	checked int       // bytes ahead that are known to be good
	lines   int       // line ends in all that was checked
}

func (d *detector) Read(p []byte) (int, error) {
	if d.checked == 0 && d.legacy == nil {
		if err := d.look(); err != nil {
			return 0, err
		}
	}
	if d.legacy != nil {
		return d.legacy.Read(p)
	}
	n, err := d.in.Read(p[:min(len(p), d.checked)])
	d.checked -= n
	return n, err
}

// look sets checked or legacy.
func (d *detector) look() error {
	ahead, err := d.in.Peek(window)
	if len(ahead) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !d.isUTF8 {
		d.checked = asciiPrefix(ahead)
	}
	if d.checked == 0 && !d.isUTF8 {
		switch {
		case isUTF8(ahead):
			d.isUTF8 = true
		case isShiftJIS(ahead):
			d.legacy = japanese.ShiftJIS.NewDecoder().Reader(d.in)
		case isWestern(ahead):
			d.legacy = charmap.Windows1252.NewDecoder().Reader(d.in)
		default:
			return fmt.Errorf("line %d: the text is not UTF-8, Shift-JIS or Latin-1; save it as UTF-8", d.lines+1)
		}
	}
	if d.isUTF8 {
		d.checked = utf8Prefix(ahead)
		if d.checked == 0 {
			return fmt.Errorf("line %d: byte 0x%02X is not UTF-8, though other text is; save the file in one encoding", d.lines+1, ahead[0])
		}
	}
	d.lines += bytes.Count(ahead[:d.checked], []byte{'\n'})
	return nil
}

func asciiPrefix(b []byte) int {
	i := 0
	for ; i+8 <= len(b); i += 8 {
		if c := b[i : i+8]; c[0]|c[1]|c[2]|c[3]|c[4]|c[5]|c[6]|c[7] >= utf8.RuneSelf {
			break
		}
	}
	for i < len(b) && b[i] < utf8.RuneSelf {
		i++
	}
	return i
}

func utf8Prefix(b []byte) int {
	i := 0
	for {
		i += asciiPrefix(b[i:])
		r, size := utf8.DecodeRune(b[i:])
		if r == utf8.RuneError && size <= 1 {
			return i
		}
		i += size
	}
}

// isUTF8 reports whether b is UTF-8, or was meant to be. Other encodings give a
// valid sequence by chance, but few of them, and Latin-1 hardly any.
func isUTF8(b []byte) bool {
	good, bad, accents := 0, 0, 0
	for rest := b; len(rest) > 0 && (len(b) < window || utf8.FullRune(rest)); {
		r, size := utf8.DecodeRune(rest)
		rest = rest[size:]
		switch {
		case size > 1 && r <= 0xff:
			accents++
			fallthrough
		case size > 1:
			good++
		case r == utf8.RuneError:
			bad++
		}
	}
	return bad == 0 || good > 4*bad || (accents > 0 && 2*accents > good || good >= bad) && isWestern(b) && !isShiftJIS(b)
}

// isWestern reports whether b lacks the long runs of high bytes that words in
// Cyrillic, Greek, Chinese or Korean make.
func isWestern(b []byte) bool {
	run, inRuns, high := 0, 0, 0
	for _, c := range b {
		if c < 0xa1 {
			run = 0
			continue
		}
		high, run = high+1, run+1
		if run >= 4 {
			inRuns++
		}
	}
	return inRuns*10 <= high
}

// isShiftJIS tells Japanese from Western text. Being well formed is not enough,
// since "ül" or "’s" is a kanji too. So there must also be a kana or a common
// kanji (lead byte below 0xA0) that does not read as a Western apostrophe or
// dash, or else only half-width kana, in runs.
func isShiftJIS(b []byte) bool {
	evident, kana, kanaRun, pairs := false, 0, false, 0
	for i := 0; i < len(b); i++ {
		c := b[i]
		if 0xa1 <= c && c <= 0xdf {
			kana++
			kanaRun = kanaRun || kana >= 3
			continue
		}
		kana = 0
		if c < utf8.RuneSelf || i+1 == window {
			continue
		}
		i++
		if i == len(b) || c == 0x80 || c == 0xa0 || c > 0xfc || b[i] < 0x40 || b[i] == 0x7f || b[i] > 0xfc || 0xf0 <= c && c <= 0xf9 {
			return false
		}
		pairs++
		western := (c == 0x92 || c == 0x96 || c == 0x97) && b[i] < utf8.RuneSelf
		evident = evident || c < 0xa0 && !western
	}
	return evident || kanaRun && pairs == 0
}
