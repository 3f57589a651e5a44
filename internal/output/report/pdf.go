package report

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"time"
	"unicode/utf16"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// printScale makes the type of a PDF 8 points high, whatever its width.
const printScale = 8 / typeSize

// pdf draws the plot for a column of so many millimetres, or across two if it is wide.
func (p Plot) pdf(w io.Writer, columnMM float64, o *outliner) error {
	p.resize(vg.Length(columnMM)*vg.Millimeter/printScale, 4*vg.Millimeter/printScale)
	size := p.fullSize()
	page := size.Scale(printScale)
	c := &pdfCanvas{doc: fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: page.X.Points(), Ht: page.Y.Points()}}), height: page.Y.Points(), outliner: o}
	c.doc.SetCatalogSort(true) // with the fixed dates, equal plots have equal bytes
	c.doc.SetCreationDate(time.Unix(0, 0).UTC())
	c.doc.SetModificationDate(time.Unix(0, 0).UTC())
	c.doc.SetTitle(printable(p.Title, 200), true)
	c.doc.AddPage()
	c.doc.SetLineCapStyle("butt")
	c.doc.SetLineJoinStyle("round")
	c.Scale(float64(printScale), float64(printScale))
	vg.Initialize(c)
	p.draw(draw.NewCanvas(c, size.X, size.Y))
	return c.doc.Output(w)
}

// pdfCanvas is a vg.Canvas whose text is Unicode. That of gonum garbles all but ASCII, such as ± and µ.
type pdfCanvas struct {
	doc      *fpdf.Fpdf
	height   float64
	hasFont  bool
	outliner *outliner
}

// op writes an operator of PDF after its operands.
func (c *pdfCanvas) op(name string, operands ...float64) {
	var b strings.Builder
	for _, n := range operands {
		fmt.Fprintf(&b, "%.3f ", n)
	}
	c.doc.RawWriteStr(b.String() + name)
}

func (c *pdfCanvas) Push()                    { c.op("q") }
func (c *pdfCanvas) Pop()                     { c.op("Q") }
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.op("w", w.Points()) }
func (c *pdfCanvas) Scale(x, y float64)       { c.op("cm", x, 0, 0, y, 0, 0) }
func (c *pdfCanvas) Translate(p vg.Point)     { c.op("cm", 1, 0, 0, 1, p.X.Points(), p.Y.Points()) }
func (c *pdfCanvas) Stroke(p vg.Path)         { c.path(p, "S") }
func (c *pdfCanvas) Fill(p vg.Path)           { c.path(p, "f") }

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a plot cannot hold an image")
}

func (c *pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.op("cm", cos, sin, -sin, cos, 0, 0)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.doc.RawWriteStr(fmt.Sprintf("%.2f %.2f d", pattern, offset))
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	for _, name := range []string{"rg", "RG"} {
		c.op(name, float64(n.R)/255, float64(n.G)/255, float64(n.B)/255)
	}
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) path(path vg.Path, paint string) {
	const arcPieces = 16 // arcs are the circles of markers
	for i, part := range path {
		x, y := part.Pos.X.Points(), part.Pos.Y.Points()
		switch {
		case part.Type == vg.MoveComp || i == 0:
			c.op("m", x, y)
		case part.Type == vg.ArcComp:
			for k := range arcPieces + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(k)/arcPieces)
				c.op("l", x+part.Radius.Points()*cos, y+part.Radius.Points()*sin)
			}
		case part.Type == vg.CurveComp:
			a, b := part.Control[0], part.Control[1]
			c.op("c", a.X.Points(), a.Y.Points(), b.X.Points(), b.Y.Points(), x, y)
		case part.Type == vg.CloseComp:
			c.op("h")
		default:
			c.op("l", x, y)
		}
	}
	if len(path) > 0 {
		c.op(paint)
	}
}

// FillString embeds the glyphs that are used. A line that needs another font, or reordering, becomes outlines.
func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !c.hasFont {
		var source bytes.Buffer
		if _, err := face.Face.WriteSourceTo(nil, &source); err != nil {
			c.doc.SetError(err)
			return
		}
		c.doc.AddUTF8FontFromBytes("sans", "", source.Bytes())
		c.hasFont = true
	}
	c.doc.SetFont("sans", "", face.Font.Size.Points())
	if strings.ContainsFunc(text, func(r rune) bool { return !hasGlyph(face, r) || rightToLeft(r) }) {
		c.fillOutlines(face, at, text)
	} else {
		c.doc.Text(at.X.Points(), c.height-at.Y.Points(), text)
	}
}

// fillOutlines draws a line within the room that the layout gave it, and keeps its text for searching and copying.
func (c *pdfCanvas) fillOutlines(face font.Face, at vg.Point, text string) {
	path, ems := c.outliner.outline(text)
	if len(path) == 0 || ems <= 0 {
		return
	}
	size := face.Font.Size.Points()
	width := min(ems*size, roomFor(text, face).Points())
	c.Push()
	c.op("cm", width/ems, 0, 0, size, at.X.Points(), at.Y.Points())
	c.Fill(path)
	c.Pop()

	// Readers find the actual text only on a glyph, so an invisible one spans the line.
	const carrier, invisible = "x", 3
	c.Push()
	c.doc.RawWriteStr(fmt.Sprintf("/Span <</ActualText <FEFF%s>>> BDC", strings.Trim(fmt.Sprintf("%04X", utf16.Encode([]rune(text))), "[]")))
	c.doc.SetTextRenderingMode(invisible)
	c.op("Tz", 100*width/face.Width(carrier).Points())
	c.doc.Text(at.X.Points(), c.height-at.Y.Points(), carrier)
	c.op("EMC")
	c.Pop()
}
