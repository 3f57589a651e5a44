package report

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"slices"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/bidi"
	"gonum.org/v1/plot/vg"
)

// outliner draws text of any script as outlines, from the plots' typeface and then the machine's fonts.
// Its zero value is ready, and looks for fonts when it is first used.
type outliner struct {
	fonts   *fontscan.FontMap
	noFonts error  // why it has none of the machine's
	missing []rune // those that it drew as boxes
}

// shapingEm is the size at which text is shaped: large, since positions are rounded to 1/64.
const shapingEm = 1000

func (o *outliner) findFonts() {
	o.fonts = fontscan.NewFontMap(log.New(io.Discard, "", 0))
	o.fonts.SetQuery(fontscan.Query{Families: []string{"plots", fontscan.SansSerif}})
	if err := o.fonts.AddFont(bytes.NewReader(liberationsansregular.TTF), "plots", "plots"); err != nil {
		panic(err) // it is built in
	}
	// The library must write an index somewhere, and a home folder may be read-only.
	scratch, err := os.MkdirTemp("", "v2xbridge-fonts-")
	if err == nil {
		defer os.RemoveAll(scratch)
		err = o.fonts.UseSystemFonts(scratch)
	}
	o.noFonts = err
}

// outline returns a line's glyphs and its width, at a size of 1.
func (o *outliner) outline(line string) (path vg.Path, width float64) {
	text := []rune(line)
	for _, run := range o.shape(text) {
		for _, g := range run.Glyphs {
			glyph, drawable := run.Face.GlyphDataOutline(g.GlyphID)
			if g.GlyphID == 0 || !drawable && g.GlyphID != font.EmptyGlyph {
				o.lack(text[g.TextIndex():][:g.RunesCount()])
			}
			path = appendGlyph(path, glyph, width+ems(g.XOffset), ems(g.YOffset), float64(run.Face.Upem()))
			width += ems(g.Advance)
		}
	}
	return path, width
}

func ems(length fixed.Int26_6) float64 { return float64(length) / 64 / shapingEm }

// shape returns a line's runs of one font and one direction, from left to right.
func (o *outliner) shape(text []rune) shaping.Line {
	if o.fonts == nil {
		o.findFonts()
	}
	whole := shaping.Input{Text: text, RunEnd: len(text), Size: fixed.I(shapingEm)}
	if first := slices.IndexFunc(text, unicode.IsLetter); first >= 0 && rightToLeft(text[first]) {
		whole.Direction = di.DirectionRTL
	}
	var runs []shaping.Output
	for _, part := range new(shaping.Segmenter).Split(whole, o.fonts) {
		runs = append(runs, new(shaping.HarfbuzzShaper).Shape(part))
	}
	lines, _ := new(shaping.LineWrapper).WrapParagraph(shaping.WrapConfig{Direction: whole.Direction}, math.MaxInt32, text, shaping.NewSliceIterator(runs))
	for _, line := range lines {
		slices.SortFunc(line, func(a, b shaping.Output) int { return cmp.Compare(a.VisualIndex, b.VisualIndex) })
	}
	return slices.Concat(lines...)
}

func rightToLeft(r rune) bool {
	properties, _ := bidi.LookupRune(r)
	return properties.Class() == bidi.R || properties.Class() == bidi.AL
}

// appendGlyph adds a glyph at x, y. Its curves become cubic, as PDF has no others.
func appendGlyph(path vg.Path, glyph font.GlyphOutline, x, y, unitsPerEm float64) vg.Path {
	var pen vg.Point
	for _, segment := range glyph.Segments {
		var p []vg.Point
		for _, a := range segment.ArgsSlice() {
			p = append(p, vg.Point{X: vg.Length(x + float64(a.X)/unitsPerEm), Y: vg.Length(y + float64(a.Y)/unitsPerEm)})
		}
		switch segment.Op {
		case opentype.SegmentOpMoveTo:
			path.Move(p[0])
		case opentype.SegmentOpLineTo:
			path.Line(p[0])
		case opentype.SegmentOpQuadTo:
			path.CubeTo(pen.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
		case opentype.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
		pen = p[len(p)-1]
	}
	return path
}

func (o *outliner) lack(characters []rune) {
	for _, r := range characters {
		if !slices.Contains(o.missing, r) {
			o.missing = append(o.missing, r)
		}
	}
}

// warning names the characters that no font had, or is empty.
func (o *outliner) warning() string {
	if len(o.missing) == 0 {
		return ""
	}
	text := fmt.Sprintf("a font is missing for %q, so the PDFs cannot show them; install one, such as Noto Sans (on Debian, fonts-noto-cjk or fonts-noto-core), and run this again",
		printable(string(o.missing), 40))
	if o.noFonts != nil {
		text += fmt.Sprintf(" (%v)", o.noFonts)
	}
	return text
}
