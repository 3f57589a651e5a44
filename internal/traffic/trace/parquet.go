package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// parquetRows gives the rows of a Parquet file as textfile.Table gives those of text.
type parquetRows struct {
	path      string
	file      *os.File
	temporary bool
	groups    []parquet.RowGroup
	reader    parquet.Rows
	batch     []parquet.Row
	ahead     []parquet.Row // the part of batch not yet given
	row       parquet.Row
	number    int
	headings  []string
	columns   []parquetColumn
	err       error
}

type parquetColumn struct {
	place         int // -1 when absent
	heading, unit string
	factor        float64
	text          []byte
}

func openParquet(path string, wanted []textfile.Column) (rows, io.Closer, error) {
	p := &parquetRows{path: path, batch: make([]parquet.Row, 256)}
	if err := p.guard(func() error { return p.open(wanted) }); err != nil {
		p.Close()
		return nil, nil, err
	}
	return p, p, nil
}

// guard runs calls into the library, which panics on some damaged files.
func (p *parquetRows) guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && !errors.Is(err, sim.ErrInput) {
			err = sim.BadInput("%s: the Parquet file is damaged or cut short: %s", p.path, err.Error())
		}
	}()
	return call()
}

// unzip sets file. Parquet is not read from front to back, so a gzipped one is
// unpacked first.
func (p *parquetRows) unzip() error {
	f, r, err := openBytes(p.path)
	if err != nil {
		return err
	}
	head := make([]byte, len(parquetMagic))
	if _, err := f.ReadAt(head, 0); err != nil || string(head) == parquetMagic {
		p.file = f
		return err
	}
	defer f.Close()
	if p.file, err = os.CreateTemp("", "v2xbridge-*.parquet"); err == nil {
		p.temporary = os.Remove(p.file.Name()) != nil // Windows cannot while it is open
		_, err = io.Copy(p.file, r)
	}
	if err != nil && !errors.Is(err, sim.ErrInput) {
		return sim.BadInput("%s: cannot unpack it: %w", p.path, err)
	}
	return err
}

func (p *parquetRows) open(wanted []textfile.Column) error {
	if err := p.unzip(); err != nil {
		return err
	}
	stat, err := p.file.Stat()
	if err != nil {
		return err
	}
	if err := checkFooter(p.file, stat.Size()); err != nil {
		return err
	}
	file, err := parquet.OpenFile(p.file, stat.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	for _, group := range file.Metadata().RowGroups {
		for i := range group.Columns {
			if err := checkPages(p.file, &group.Columns[i].MetaData); err != nil {
				return err
			}
		}
	}
	p.groups = file.RowGroups()
	var leaves []parquet.Node
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		if leaf.MaxRepetitionLevel > 0 {
			return sim.BadInput("%s: the column %q holds lists, where a trace has one row for each sample", p.path, path[0])
		}
		p.headings, leaves = append(p.headings, strings.Join(path, "_")), append(leaves, leaf.Node)
	}
	for _, w := range wanted {
		c := parquetColumn{factor: 1}
		c.place, c.unit = w.Find(p.headings...)
		if c.place >= 0 {
			c.heading = p.headings[c.place]
			if unit := timestampUnit(leaves[c.place]); unit != "" {
				c.unit = unit
			}
		} else if w.Required {
			return sim.BadInput("%s: %w with a column for %s; it has %s", p.path, textfile.ErrNoHeader, cmp.Or(w.Chosen, w.Names[0]), strings.Join(p.headings, ", "))
		}
		if c.unit != "" && w.Units != nil {
			c.factor = w.Units[c.unit]
			if c.factor == 0 {
				return sim.BadInput("%s: column %q has an unknown unit", p.path, c.heading)
			}
		}
		p.columns = append(p.columns, c)
	}
	return nil
}

func timestampUnit(leaf parquet.Node) string {
	if logical := leaf.Type().LogicalType(); logical != nil {
		for name, unit := range map[string]string{"unit=MILLIS": "ms", "unit=MICROS": "us", "unit=NANOS": "ns"} {
			if strings.Contains(logical.String(), name) {
				return unit
			}
		}
	}
	return ""
}

func (p *parquetRows) Close() error {
	if p.reader != nil {
		p.reader.Close()
	}
	err := p.file.Close()
	if p.temporary {
		os.Remove(p.file.Name())
	}
	return err
}

func (p *parquetRows) Next() bool {
	for len(p.ahead) == 0 {
		if p.err != nil || p.reader == nil && len(p.groups) == 0 {
			return false
		}
		p.err = p.guard(p.readBatch)
	}
	p.row, p.ahead = p.ahead[0], p.ahead[1:]
	p.number++
	return true
}

func (p *parquetRows) readBatch() error {
	if p.reader == nil {
		p.reader, p.groups = p.groups[0].Rows(), p.groups[1:]
	}
	n, err := p.reader.ReadRows(p.batch)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case n == 0: // only now, since rows point into the reader's pages
		reader := p.reader
		p.reader = nil
		return reader.Close()
	}
	p.ahead = p.batch[:n]
	return nil
}

func (p *parquetRows) Err() error                { return p.err }
func (p *parquetRows) Line() int                 { return p.number }
func (p *parquetRows) Header() []string          { return p.headings }
func (p *parquetRows) Has(column int) bool       { return p.columns[column].place >= 0 }
func (p *parquetRows) Heading(column int) string { return p.columns[column].heading }
func (p *parquetRows) Unit(column int) string    { return p.columns[column].unit }

func (p *parquetRows) Errorf(format string, args ...any) error {
	return sim.BadInput("%s: row %d: %w", p.path, p.number, fmt.Errorf(format, args...))
}

func (p *parquetRows) value(column int) parquet.Value {
	if place := p.columns[column].place; 0 <= place && place < len(p.row) {
		return p.row[place]
	}
	return parquet.Value{}
}

func (p *parquetRows) Cell(column int) []byte {
	v, c := p.value(column), &p.columns[column]
	switch v.Kind() {
	case parquet.ByteArray:
		return v.ByteArray()
	case parquet.Boolean:
		c.text = strconv.AppendBool(c.text[:0], v.Boolean())
	case parquet.Int32:
		c.text = strconv.AppendInt(c.text[:0], int64(v.Int32()), 10)
	case parquet.Int64:
		c.text = strconv.AppendInt(c.text[:0], v.Int64(), 10)
	case parquet.Float: // as the decimal that it stands for: 0.1, not 0.10000000149
		c.text = strconv.AppendFloat(c.text[:0], float64(v.Float()), 'g', -1, 32)
	case parquet.Double:
		c.text = strconv.AppendFloat(c.text[:0], v.Double(), 'g', -1, 64)
	default:
		if v.IsNull() {
			return nil
		}
		return []byte(v.Kind().String())
	}
	return c.text
}

func (p *parquetRows) Blank(column int) bool {
	v := p.value(column)
	return v.IsNull() || v.Kind() == parquet.Double && math.IsNaN(v.Double()) || v.Kind() == parquet.Float && math.IsNaN(float64(v.Float()))
}

func (p *parquetRows) Float(column int) (float64, error) {
	c := &p.columns[column]
	if v := p.value(column); v.Kind() == parquet.Double && math.Abs(v.Double()) <= math.MaxFloat64 {
		return v.Double() * c.factor, nil
	}
	v, ok := textfile.ParseFloat(p.Cell(column))
	if !ok {
		return 0, p.Errorf("%s is %.40q, which is not a finite number", c.heading, p.Cell(column))
	}
	return v * c.factor, nil
}
