package trace

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// city has 8,000 vehicles for 5 s in steps of 0.1 s, rounded as SUMO rounds, with turnover.
func city() (p played) {
	random := rand.New(rand.NewPCG(1, 1))
	round := func(v float64) float64 { return math.Round(v*100) / 100 }
	nodes := make([]traffic.Node, 8000)
	for step := range 50 {
		for i := range nodes {
			n := &nodes[i]
			if step == 0 || random.IntN(2000) == 0 {
				*n = traffic.Node{ID: fmt.Sprintf("flow%d.%d", i, step), Type: "DEFAULT_VEHTYPE", Heading: round(random.Float64() * 360)}
				n.Pos = sim.Point{X: random.Float64() * 5000, Y: random.Float64() * 5000}
			}
			n.Speed = round(13 + random.Float64())
			n.Pos = n.Pos.Add(sim.Direction(n.Heading).Scale(n.Speed / 10))
			n.Pos = sim.Point{X: round(n.Pos.X), Y: round(n.Pos.Y)}
		}
		p.snapshots = append(p.snapshots, traffic.Snapshot{Time: sim.Time(step) * 100 * time.Millisecond, Nodes: append([]traffic.Node(nil), nodes...)})
	}
	return p
}

const citySamples = 8000 * 50

func writeCity(b *testing.B, format Format) (path string, size int64) {
	path = filepath.Join(b.TempDir(), "city")
	_, err := Write(b.Context(), city().open, Output{Path: path, Format: format})
	must(b, err)
	stat, err := os.Stat(path)
	must(b, err)
	return path, stat.Size()
}

// BenchmarkRead times both passes.
func BenchmarkRead(b *testing.B) {
	for _, format := range []Format{Recording, FCD, FCDTable, Parquet, NS2} {
		b.Run(string(format), func(b *testing.B) {
			path, size := writeCity(b, format)
			b.SetBytes(size)
			for b.Loop() {
				source, err := Open(b.Context(), path, Options{MinStep: 10 * time.Millisecond})
				must(b, err)
				for err == nil {
					_, err = source.Next()
				}
				source.Close()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/citySamples, "ns/sample")
			b.ReportMetric(float64(size)/citySamples, "B/sample")
		})
	}
}

// BenchmarkStandardXML times one pass with encoding/xml.
func BenchmarkStandardXML(b *testing.B) {
	path, size := writeCity(b, FCD)
	b.SetBytes(size)
	for b.Loop() {
		readStandard(b, path)
	}
}
