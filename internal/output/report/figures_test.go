package report

import (
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestTheGapPlotReachesItsPercentileWhereTheSummaryDoes(t *testing.T) {
	run := simulate(t, "radio.fading=none", "mobility.vehicles=12", "results.range_m=150")
	s := gap(run).Series[0]
	if at, want := s.X[slices.IndexFunc(s.Y, func(y float64) bool { return y >= 99 })], run.Summary.Metrics["gap_p99_ms"]; at != want {
		t.Errorf("99 %% at %v ms, and the summary says %v", at, want)
	}
}

func TestABackdropIsSmallAndKeepsWhatShows(t *testing.T) {
	run := new(results.Run)
	run.AddTable("load_map", "x_m", "y_m", "cell_m").Add(500_500, 5_000_500, 1000)
	at := func(x, y float64) sim.Point { return sim.Point{X: 500_000 + x, Y: 5_000_000 + y} }
	bent := mobility.Road{Width: 3.2}
	for x := 0.0; x <= 1000; x++ {
		bent.Shape = append(bent.Shape, at(x, math.Abs(x-400)))
	}
	m := &mobility.Map{Roads: []mobility.Road{{Shape: []sim.Point{at(9000, 0), at(9000, 900)}, Width: 3}, bent}}
	for i := range 150 * 150 {
		x, y := float64(i%150*6), float64(i/150*6)
		m.Buildings = append(m.Buildings, []sim.Point{at(x, y), at(x+4, y), at(x+4, y+4), at(x, y+4)})
	}
	f, back := files{}, new(Backdrop)
	if err := NewBackdrop(m, run).Write(f); err != nil {
		t.Fatal(err)
	}
	if err := back.read([]byte(f[BackdropFile])); err != nil {
		t.Fatal(err)
	}
	want := [][2]float64{{500_000, 5_000_400}, {500_400, 5_000_000}, {501_000, 5_000_600}}
	if len(back.Roads) != 1 || !slices.Equal(back.Roads[0].Corners, want) || len(back.Buildings) != mostCorners/4-1 || len(f[BackdropFile]) > 200_000 {
		t.Errorf("roads %v, %d buildings, %d bytes", back.Roads, len(back.Buildings), len(f[BackdropFile]))
	}
}

func samplePage() *Page {
	p := NewPage("A title", "")
	p.Plot(Plot{Title: "One", X: Axis{Label: "time ± σ (µs)"}, Y: Axis{Label: "大きさ"}, Series: []Series{{
		Name: "a", X: []float64{1, 2, 3}, Y: []float64{1, math.NaN(), 2}, Low: []float64{0, 0, 1}, High: []float64{2, 2, 3},
	}}})
	return p
}

func TestAKeptPageIsDrawnTheSameAgain(t *testing.T) {
	first, kept := render(t, samplePage()), new(keptPage)
	if err := kept.read([]byte(first[pageFile])); err != nil {
		t.Fatal(err)
	}
	again, _ := (&Stored{Run: new(results.Run), kept: kept}).Page()
	if new(keptPage).read([]byte(strings.Replace(first[pageFile], "[1,2,3]", "[1]", 1))) == nil {
		t.Error("a damaged series was accepted")
	}
	delete(first, pageFile)
	if !maps.Equal(first, render(t, again)) {
		t.Error("the page has changed")
	}
}

func TestPopplerReadsAPDFOfAColumnsWidth(t *testing.T) {
	testenv.Program(t, "pdftotext")
	p := samplePage()
	p.ColumnMM = 88.9
	path := filepath.Join(t.TempDir(), "one.pdf")
	if err := os.WriteFile(path, []byte(render(t, p)["plots/one.pdf"]), 0o666); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "pdftotext", "-bbox", path, "-").CombinedOutput()
	for _, want := range []string{`<page width="252.0`, ">±<", ">σ<", "s)<", ">大きさ<"} {
		if err != nil || !strings.Contains(string(out), want) || strings.Contains(string(out), "Error") {
			t.Fatalf("%v; no %s in %s", err, want, out)
		}
	}
}
