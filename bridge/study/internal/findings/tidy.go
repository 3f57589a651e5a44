package findings

import (
	"io"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/formula"
	"github.com/v2xbridge/v2xbridge/results"
)

// keyed returns a table that begins with the part and all axes, and a function that
// gives those cells for a point. A column is text unless all its values are numbers.
func (f *Findings) keyed(name string, columns ...string) (*results.Table, func(*part, []formula.Label) []any) {
	var keys []string
	text := map[string]bool{"part": true}
	if f.parts[0].Name != "" {
		keys = append(keys, "part")
	}
	for _, p := range f.parts {
		for i, axis := range p.Axes {
			if !slices.Contains(keys, axis) {
				keys = append(keys, axis)
			}
			for _, point := range p.Points {
				_, isText := point.Labels[i].(string)
				text[axis] = text[axis] || isText
			}
		}
	}
	return &results.Table{Name: name, Columns: slices.Concat(keys, columns)}, func(p *part, labels []formula.Label) (cells []any) {
		for _, key := range keys {
			switch i := slices.Index(p.Axes, key); {
			case key == "part":
				cells = append(cells, p.Name)
			case i < 0 && text[key]:
				cells = append(cells, "")
			case i < 0:
				cells = append(cells, math.NaN())
			case text[key]:
				cells = append(cells, formula.Text(labels[i]))
			default:
				cells = append(cells, labels[i])
			}
		}
		return slices.Clip(cells)
	}
}

// tidy has a row for every point and metric, and for every row of the curves.
func (f *Findings) tidy() *results.Table {
	t, keys := f.keyed("results", "metric", "along", "at", "runs", "mean", "ci95_low", "ci95_high")
	for _, p := range f.parts {
		for _, point := range p.data.Points {
			key := keys(p, point.Labels)
			add := func(metric, along string, at float64, samples formula.Samples) {
				if e, n := samples.Mean(); n > 0 {
					t.Add(append(key, metric, along, at, n, e.Value, e.Low, e.High)...)
				}
			}
			for _, name := range slices.Sorted(maps.Keys(point.Metrics)) {
				add(name, "", math.NaN(), point.Metrics[name])
			}
			for _, name := range slices.Sorted(maps.Keys(point.Curves)) {
				c := point.Curves[name]
				for i, at := range c.At {
					add(name, c.Along, at, c.Rows[i])
				}
			}
		}
	}
	return t
}

// eachSeed has a row for every point, seed and metric.
func (f *Findings) eachSeed() *results.Table {
	t, keys := f.keyed("seeds", "seed", "metric", "value")
	if last := len(t.Columns) - 1; slices.Contains(t.Columns[:last], "value") { // an axis has that name
		t.Columns[last] = "metric_value"
	}
	for _, p := range f.parts {
		for i, point := range p.data.Points {
			key, names := keys(p, point.Labels), slices.Sorted(maps.Keys(point.Metrics))
			for seed, task := range p.tasks[i] {
				for _, name := range names {
					if value := point.Metrics[name][seed]; !math.IsNaN(value) {
						t.Add(append(key, float64(task.Seed), name, value)...)
					}
				}
			}
		}
	}
	return t
}

// listRuns says where each run is, and how it ended.
func (f *Findings) listRuns() *results.Table {
	t, keys := f.keyed("runs", "seed", "status", "folder", "cause")
	for _, p := range f.parts {
		for i, tasks := range p.tasks {
			for _, task := range tasks {
				status, cause := results.Complete, ""
				if err := f.Failures[task]; err != nil {
					status, cause = results.Failed, err.Error()
				}
				t.Add(append(keys(p, p.Points[i].Labels), float64(task.Seed), string(status), task.Folder, cause)...)
			}
		}
	}
	return t
}

// ordered is a parquet.Group that keeps its columns in the table's order.
type ordered struct {
	parquet.Group
	names []string
}

func (o ordered) Fields() []parquet.Field {
	fields := o.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(o.names, a.Name()) - slices.Index(o.names, b.Name()) })
	return fields
}

// writeParquet writes empty cells as nulls.
func writeParquet(w io.Writer, t *results.Table) error {
	columns := ordered{parquet.Group{}, t.Columns}
	for i, name := range t.Columns {
		leaf := parquet.Leaf(parquet.DoubleType)
		if len(t.Rows) > 0 && reflect.TypeOf(t.Rows[0][i]).Kind() == reflect.String {
			leaf = parquet.String()
		}
		columns.Group[name] = parquet.Optional(leaf)
	}
	out := parquet.NewWriter(w, parquet.NewSchema(t.Name, columns), parquet.Compression(&parquet.Snappy))
	row := make(parquet.Row, len(t.Columns))
	for _, cells := range t.Rows {
		for i, cell := range cells {
			if n, isNumber := cell.(float64); cell == "" || isNumber && math.IsNaN(n) {
				row[i] = parquet.NullValue().Level(0, 0, i)
			} else {
				row[i] = parquet.ValueOf(cell).Level(0, 1, i)
			}
		}
		if _, err := out.WriteRows([]parquet.Row{row}); err != nil {
			return err
		}
	}
	return out.Close()
}
