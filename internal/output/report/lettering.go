package report

import (
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/width"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: anyScript{text.Plain{Fonts: font.DefaultCache}}}
}

// anyScript lays out single lines, with room for the characters that the plots' typeface lacks.
type anyScript struct{ text.Plain }

// Box implements text.Handler.
func (a anyScript) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = a.Plain.Box(line, f)
	return roomFor(line, a.Fonts.Lookup(f, f.Size)), height, depth
}

// Draw implements text.Handler.
func (a anyScript) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	face := a.Fonts.Lookup(style.Font, style.Font.Size)
	shift := vg.Length(style.XAlign) * (roomFor(line, face) - face.Width(line))
	sin, cos := math.Sincos(style.Rotation)
	a.Plain.Draw(c, line, style, at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(shift)))
}

// roomFor returns the width of a line. That of a character from another font is an estimate,
// so that a plot's layout is the same on every machine.
func roomFor(line string, face font.Face) vg.Length {
	var ems vg.Length
	own := strings.Map(func(r rune) rune {
		switch kind := width.LookupRune(r).Kind(); {
		case hasGlyph(face, r):
			return r
		case unicode.Is(unicode.Mn, r): // it stands on another
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth || kind == width.EastAsianAmbiguous:
			ems++
		default:
			ems += 0.6
		}
		return -1
	}, line)
	return face.Width(own) + ems*face.Font.Size
}

func hasGlyph(face font.Face, r rune) bool {
	glyph, err := face.Face.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}
