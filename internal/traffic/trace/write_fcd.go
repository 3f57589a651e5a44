package trace

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// inMetres is a comment by which FCD that Write made is never taken for degrees.
const inMetres = "!-- v2xbridge: positions are in metres --"

func appendFloat(b []byte, v float64) []byte { return strconv.AppendFloat(b, v, 'f', -1, 64) }

// fcdWriter writes SUMO's XML. It adds attributes of its own only where the reader
// would otherwise lose something.
type fcdWriter struct {
	w           *bufio.Writer
	time        sim.Time
	before, now map[string]traffic.Node
}

func newFCDWriter(w *bufio.Writer) encoder {
	fmt.Fprintf(w, "%s<%s>\n<%s>\n", xml.Header, inMetres, fcdRoot)
	return &fcdWriter{w: w, before: map[string]traffic.Node{}, now: map[string]traffic.Node{}}
}

func (f *fcdWriter) text(name, value string) {
	fmt.Fprintf(f.w, ` %s="`, name)
	_ = xml.EscapeText(f.w, []byte(value)) // the writer keeps its error
	_ = f.w.WriteByte('"')
}

func (f *fcdWriter) number(name string, v float64) {
	b := append(append(append(f.w.AvailableBuffer(), ' '), name...), `="`...)
	_, _ = f.w.Write(append(appendFloat(b, v), '"'))
}

func (f *fcdWriter) write(s *traffic.Snapshot) error {
	f.before, f.now = f.now, f.before
	clear(f.now)
	fmt.Fprintf(f.w, "    <timestep time=%q>\n", formatSeconds(s.Time))
	for _, n := range s.Nodes {
		if n.Person {
			fmt.Fprint(f.w, `        <person vehicle=""`) // not a passenger, wherever it stands
		} else {
			fmt.Fprint(f.w, "        <vehicle")
		}
		f.text("id", n.ID)
		f.number("x", n.Pos.X)
		f.number("y", n.Pos.Y)
		f.number("angle", n.Heading)
		if n.Type != "" {
			f.text("type", n.Type)
		}
		if n.Class != "" {
			f.text("vClass", n.Class)
		}
		f.number("speed", n.Speed)
		if n.Length+n.Width+n.Height > 0 {
			f.number("length", n.Length)
			f.number("width", n.Width)
			f.number("height", n.Height)
		}
		if was, ok := f.before[n.ID]; ok && (n.Jumped || Teleported(n.Pos.Distance(was.Pos), was.Speed, n.Speed, s.Time-f.time)) {
			f.text("jumped", strconv.FormatBool(n.Jumped))
		}
		fmt.Fprint(f.w, "/>\n")
		f.now[n.ID] = n
	}
	f.time = s.Time
	_, err := f.w.WriteString("    </timestep>\n")
	return err
}

func (f *fcdWriter) finish() error {
	_, err := fmt.Fprintf(f.w, "</%s>\n", fcdRoot)
	return err
}

// tableWriter writes a row for each node, and one with only a time for a step without nodes.
type tableWriter struct {
	w         *bufio.Writer
	separator byte
}

func newTableWriter(w *bufio.Writer, format Format) encoder {
	if format == FCDTable {
		fmt.Fprintln(w, "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_angle;vehicle_type;vehicle_speed;vehicle_length;vehicle_width;vehicle_height;is_person;vehicle_jumped;vehicle_vClass")
		return &tableWriter{w, ';'}
	}
	fmt.Fprintln(w, "time_s,id,x_m,y_m,heading_deg,type,speed_mps,length_m,width_m,body_height_m,is_person,jumped,vclass")
	return &tableWriter{w, ','}
}

// asText keeps a spreadsheet from running a text as a formula.
func asText(s string) string {
	if _, number := textfile.ParseFloat([]byte(s)); !number && s != "" && strings.ContainsAny(s[:1], "=+-@'") {
		return "'" + s
	}
	return s
}

func (t *tableWriter) appendText(b []byte, s string) []byte {
	if s = asText(s); strings.ContainsAny(s, "\",;\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return append(append(b, t.separator), s...)
}

func (t *tableWriter) appendNumbers(b []byte, numbers ...float64) []byte {
	for _, v := range numbers {
		b = appendFloat(append(b, t.separator), v)
	}
	return b
}

func (t *tableWriter) write(s *traffic.Snapshot) (err error) {
	time := formatSeconds(s.Time)
	if len(s.Nodes) == 0 {
		_, err = fmt.Fprintln(t.w, time+strings.Repeat(string(t.separator), 12))
	}
	for _, n := range s.Nodes {
		b := t.appendText(append(t.w.AvailableBuffer(), time...), n.ID)
		b = t.appendText(t.appendNumbers(b, n.Pos.X, n.Pos.Y, n.Heading), n.Type)
		b = t.appendNumbers(b, n.Speed, n.Length, n.Width, n.Height, float64(flag(n.Person, 1)), float64(flag(n.Jumped, 1)))
		_, err = t.w.Write(append(t.appendText(b, n.Class), '\n'))
	}
	return err
}

func (t *tableWriter) finish() error { return nil }

// parquetRow has the columns of FCDTable. A step without nodes is a row of nulls.
type parquetRow struct {
	Time    float64  `parquet:"timestep_time"`
	ID      string   `parquet:"vehicle_id,optional,dict"`
	X       *float64 `parquet:"vehicle_x"`
	Y       *float64 `parquet:"vehicle_y"`
	Heading *float64 `parquet:"vehicle_angle"`
	Type    string   `parquet:"vehicle_type,optional,dict"`
	Speed   *float64 `parquet:"vehicle_speed"`
	Length  float64  `parquet:"vehicle_length,optional"`
	Width   float64  `parquet:"vehicle_width,optional"`
	Height  float64  `parquet:"vehicle_height,optional"`
	Person  bool     `parquet:"is_person"`
	Jumped  bool     `parquet:"vehicle_jumped"`
	Class   string   `parquet:"vehicle_vClass,optional,dict"`
}

type parquetWriter struct {
	w    *parquet.GenericWriter[parquetRow]
	rows []parquetRow
}

func newParquetWriter(w *bufio.Writer) encoder {
	return &parquetWriter{w: parquet.NewGenericWriter[parquetRow](w, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<18))}
}

func (p *parquetWriter) write(s *traffic.Snapshot) error {
	p.rows = p.rows[:0]
	if len(s.Nodes) == 0 {
		p.rows = append(p.rows, parquetRow{Time: s.Time.Seconds()})
	}
	for i := range s.Nodes {
		n := &s.Nodes[i]
		p.rows = append(p.rows, parquetRow{s.Time.Seconds(), n.ID, &n.Pos.X, &n.Pos.Y, &n.Heading, n.Type, &n.Speed, n.Length, n.Width, n.Height, n.Person, n.Jumped, n.Class})
	}
	_, err := p.w.Write(p.rows)
	return err
}

func (p *parquetWriter) finish() error { return p.w.Close() }
