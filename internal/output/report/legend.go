package report

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend stands above the plot, where it hides no data.
type legend struct {
	height  vg.Length
	entries []entry
}

type entry struct {
	series int
	label  string
	at     vg.Point // from the top left corner, downwards
}

const (
	legendIndent vg.Length = 36
	swatchWidth  vg.Length = 16
)

func (p *Plot) legend() (l legend) {
	if p.Kind == heatMap {
		return legend{height: 2 * lineHeight}
	}
	at := vg.Point{X: legendIndent, Y: lineHeight / 2}
	for i, s := range p.Series {
		if s.Name == "" {
			continue
		}
		label := printable(s.Name, 70)
		width := swatchWidth + 4 + lettering(typeSize-1).Width(label)*1.1 // in case the reader's font is wider
		if at.X > legendIndent && at.X+width > p.size.X {
			at = vg.Point{X: legendIndent, Y: at.Y + lineHeight}
		}
		l.entries, l.height = append(l.entries, entry{i, label, at}), at.Y+lineHeight/2
		at.X += width + 8
	}
	return l
}

func (l legend) draw(c draw.Canvas, p *Plot) {
	s := sheet{Canvas: c}
	if p.Kind == heatMap {
		p.colourBar(s)
	}
	style := lettering(typeSize - 1)
	style.YAlign = text.YCenter
	for _, e := range l.entries {
		line, marker := p.pens(e.series)
		x, y := e.at.X, c.Max.Y-e.at.Y
		if p.Kind == Lines {
			c.StrokeLine2(line, x, y, x+swatchWidth, y)
			s.marker(marker, vg.Point{X: x + swatchWidth/2, Y: y})
		} else {
			s.fill(line.Color, square(vg.Point{X: x + swatchWidth - 4, Y: y}, 4))
		}
		c.FillText(style, vg.Point{X: x + swatchWidth + 4, Y: y + 1}, e.label)
	}
}
