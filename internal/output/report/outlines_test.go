package report

import (
	"math"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

func TestJapaneseIsDrawnFromTheMachinesFonts(t *testing.T) {
	testenv.Program(t, "fc-list")
	if fonts, _ := exec.CommandContext(t.Context(), "fc-list", ":charset=4e00").Output(); len(fonts) == 0 {
		testenv.Missing(t, "a Japanese font")
	}
	var o outliner
	path, ems := o.outline("一")
	low, high := vg.Point{X: 9, Y: 9}, vg.Point{X: -9, Y: -9}
	for _, part := range path {
		low, high = vg.Point{X: min(low.X, part.Pos.X), Y: min(low.Y, part.Pos.Y)}, vg.Point{X: max(high.X, part.Pos.X), Y: max(high.Y, part.Pos.Y)}
	}
	// The numeral one is a single level stroke across its square.
	if size := high.Sub(low); math.Abs(ems-1) > 0.01 || size.X < 0.7 || size.X > 1 || size.Y > 0.3 || o.warning() != "" {
		t.Errorf("%v em wide, from %v to %v; %s", ems, low, high, o.warning())
	}
}

func TestAMissingFontIsNamed(t *testing.T) {
	const rare = "\U00031350" // of CJK extension H, which hardly a font has
	p := NewPage("", "")
	p.ColumnMM = 88.9
	p.Plot(Plot{Title: "One", Series: []Series{{Name: "µ" + rare + rare, X: []float64{1}, Y: []float64{1}}}})
	render(t, p)
	if want := `a font is missing for "` + rare + `"`; !strings.HasPrefix(p.MissingFont(), want) {
		t.Errorf("%q, want %q", p.MissingFont(), want)
	}
}

func TestHebrewRunsFromRightToLeft(t *testing.T) {
	var o outliner
	word, _ := o.outline("אב")
	last, _ := o.outline("ב")
	if len(last) == 0 || !reflect.DeepEqual(word[:len(last)], last) {
		t.Error("the last letter is not on the left")
	}
}

func TestALegendLeavesRoomForJapanese(t *testing.T) {
	const name = "提案する方式の結果"
	p := Plot{Series: []Series{{Name: name}, {Name: "b"}}, size: vg.Point{X: 400}}
	entries := p.legend().entries
	if room := entries[1].at.X - entries[0].at.X - swatchWidth - 4; room < 9*(typeSize-1)+8 {
		t.Errorf("%v points for nine square characters", room)
	}
}
