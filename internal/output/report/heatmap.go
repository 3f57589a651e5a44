package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// shades is how many colours a map has.
const shades = 40

// viridis rises evenly in lightness, also under colour blindness.
var viridis = []color.NRGBA{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)}

func shade(n int) color.Color {
	along := (float64(n) + 0.5) / shades * float64(len(viridis)-1)
	a, b, t := viridis[int(along)], viridis[int(along)+1], along-math.Floor(along)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + float64(t*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// scale returns the values that the colours span: from 0 to a round number.
func (p *Plot) scale() span {
	s := span{0, p.Y.Max}
	s.cover(p.Series[0].High...)
	s = s.widened()
	s.max = math.Ceil(s.max/s.step()-slack) * s.step()
	return s
}

func (p *Plot) squares(s sheet) {
	d, scale := p.Series[0], p.scale()
	half := max(0.6, (s.x(p.cell)-s.x(0))/2+0.15) // the overlap closes the seams
	var paths [shades]vg.Path
	for i, value := range d.High {
		if finite(d.X[i], d.Y[i], value) {
			n := max(0, min(shades-1, int((value-scale.min)/(scale.max-scale.min)*shades)))
			x, y := d.X[i], d.Y[i]
			cell := square(s.at(x, y), half)
			if p.cellHeight > 0 { // with seams, which tell one cell from the next
				cell = box(s.at(x-0.45*p.cell, y-0.48*p.cellHeight), s.at(x+0.45*p.cell, y+0.48*p.cellHeight))
			}
			paths[n] = append(paths[n], cell...)
		}
	}
	for n, path := range paths {
		s.fill(shade(n), path)
	}
}

func (p *Plot) colourBar(s sheet) {
	const thickness = 8
	length := min(210, s.Size().X/2)
	left := s.Max.X - length - 20
	top, scale, style := s.Max.Y-3, p.scale(), lettering(typeSize-1)
	for n := range shades {
		x := left + vg.Length(n)*length/shades
		s.fill(shade(n), box(vg.Point{X: x, Y: top - thickness}, vg.Point{X: min(x+length/shades+0.5, left+length), Y: top}))
	}
	style.XAlign, style.YAlign = text.XRight, text.YTop
	s.FillText(style, vg.Point{X: left - 22, Y: top + 2}, p.Series[0].Name)
	style.XAlign = text.XCenter
	for _, t := range scale.ticks(scale.step()) {
		along := vg.Length((t.Value - scale.min) / (scale.max - scale.min))
		s.FillText(style, vg.Point{X: left + along*length, Y: top - thickness - 1}, t.Label)
	}
}
