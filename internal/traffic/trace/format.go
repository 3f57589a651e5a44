package trace

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Format is a kind of file, by the name that users give it.
type Format string

// The formats. Reading makes no difference between FCDTable and Table.
const (
	Recording Format = "recording"
	FCD       Format = "fcd"
	FCDTable  Format = "fcd-csv"
	Parquet   Format = "parquet"
	NS2       Format = "ns2"
	Table     Format = "table"

	gpx        Format = "gpx" // these are only read
	bonnMotion Format = "bonnmotion"
)

const parquetMagic = "PAR1"

var ns2Line = regexp.MustCompile(`(?mi)(^|\r)\s*(\$ns_?\s+at\s|\$node_?\(\d+\)\s+set|\$god_\s|set\s+god_|` + ns2Mark + `)`)

// openBytes opens a file that may be gzipped.
func openBytes(path string) (*os.File, io.Reader, error) {
	// A pipe could not be read twice, and opening one can block.
	if stat, err := os.Stat(path); err == nil && !stat.Mode().IsRegular() {
		return nil, nil, sim.BadInput("%s: not a plain file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, sim.BadInput("%s: %w", path, errors.Unwrap(err))
	}
	r, err := textfile.Unzip(f, path)
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return f, r, nil
}

// detect finds a file's format from its beginning. All XML but GPX counts as
// FCD, and all other unknown text as a table.
func detect(path string) (Format, error) {
	f, r, err := openBytes(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(r, int64(len(recordingMagic))))
	switch {
	case err != nil:
		return "", err
	case string(head) == recordingMagic:
		return Recording, nil
	case bytes.HasPrefix(head, []byte(parquetMagic)):
		return Parquet, nil
	}
	text, err := textfile.NewReader(io.MultiReader(bytes.NewReader(head), r), path)
	if err != nil {
		return "", err
	}
	head, _ = io.ReadAll(io.LimitReader(text, 32<<10)) // the reader of the format will meet the error too
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")):
		if xmlRoot(bytes.NewReader(head)) == gpxRoot {
			return gpx, nil
		}
		return FCD, nil
	case ns2Line.Match(head):
		return NS2, nil
	case isBonnMotion(path, head):
		return bonnMotion, nil
	}
	return Table, nil
}

// xmlRoot returns the name of the first element, or "".
func xmlRoot(r io.Reader) string {
	for d := textfile.NewXMLDecoder(r); ; {
		token, err := d.RawToken()
		if root, ok := token.(xml.StartElement); ok || err != nil {
			return root.Name.Local
		}
	}
}

// Sniff tells from its content whether a file is a trace or a table of standing
// nodes. A file that cannot be read is neither.
func Sniff(path string, named Columns) (isTrace, isNodes bool) {
	format, err := detect(path)
	if err != nil || format != FCD && format != Table {
		return err == nil, false
	}
	r, err := textfile.Open(path)
	if err != nil {
		return false, false
	}
	defer r.Close()
	if format == FCD {
		return xmlRoot(io.LimitReader(r, 1<<20)) == fcdRoot, false
	}
	wanted := named.wanted()
	wanted[colTime].Required = named.Time != ""
	t, err := textfile.NewTable(r, path, wanted)
	if err != nil {
		// With a table's name it is a faulty table, which its reader can explain.
		return hasTableName(path), false
	}
	// A comment or a mapping in a scenario can pass for a header, but has no numbers below it.
	numbers, repeated, ids := false, false, map[string]bool{}
	timed := t.Has(colTime) || t.Has(colDate)
	clock := !timed && clockColumn(t) != ""
	for (!numbers && t.Line() < 1000 || clock && !repeated && len(ids) < 100_000) && t.Next() {
		_, errX := t.Float(colX)
		_, errY := t.Float(colY)
		numbers = numbers || errX == nil && errY == nil
		repeated, ids[t.Text(colID)] = repeated || ids[t.Text(colID)], true
	}
	if !numbers && !hasTableName(path) {
		return false, false
	}
	// Times under an unknown heading may be when standing nodes were installed.
	isTrace = timed || clock && repeated
	return isTrace, !isTrace
}

func hasTableName(path string) bool {
	ext := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	return ext == ".csv" || ext == ".tsv"
}

// endings gives the format to write for the end of a file's name.
var endings = []struct {
	ending string
	format Format
}{
	{".v2xrec", Recording}, {".xml", FCD}, {".fcd.csv", FCDTable}, {".csv", Table}, {".parquet", Parquet},
	{".tcl", NS2}, {".ns2", NS2}, {".ns_movements", NS2},
}

// outputFormat checks a format's name, or finds it from the path if it is empty.
func outputFormat(path string, format Format) (Format, error) {
	var names, known []string
	for _, e := range endings {
		if format == e.format || format == "" && strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), e.ending) {
			return e.format, nil
		}
		names, known = append(names, string(e.format)), append(known, e.ending)
	}
	if format != "" {
		return "", sim.BadInput("unknown format %q; known are %s", format, strings.Join(slices.Compact(names), ", "))
	}
	return "", sim.BadInput("%s: the name shows no format; end it in one of %s, or name the format", path, strings.Join(known, " "))
}
