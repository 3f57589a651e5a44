package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// markedPoints is the length up to which a line has a marker at each point.
const markedPoints = 25

var (
	dashes  = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}
	markers = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// pens returns how series i is drawn. Markers and dashes tell lines apart in grey print too.
func (p *Plot) pens(i int) (draw.LineStyle, draw.GlyphStyle) {
	s := p.Series[i]
	line := draw.LineStyle{Color: s.colour, Width: 1.4, Dashes: dashes[i/len(palette)%len(dashes)]}
	if line.Color == nil {
		line.Color = palette[i%len(palette)]
	}
	marker := draw.GlyphStyle{Color: line.Color, Radius: 2.2, Shape: markers[i%len(markers)]}
	if s.plain || len(s.X) > markedPoints {
		line.Dashes, marker.Shape = dashes[i%len(dashes)], nil
	}
	return line, marker
}

// painter is a plot as a plot.Plotter, which draws the data inside gonum's axes.
type painter Plot

// sheet is the area inside the axes.
type sheet struct {
	draw.Canvas
	x, y func(float64) vg.Length
}

func (s sheet) at(x, y float64) vg.Point { return vg.Point{X: s.x(x), Y: s.y(y)} }

func (s sheet) fill(colour color.Color, path vg.Path) {
	if len(path) > 0 {
		s.SetColor(colour)
		s.Fill(path)
	}
}

func box(from, to vg.Point) vg.Path { return vg.Rectangle{Min: from, Max: to}.Path() }

func square(centre vg.Point, half vg.Length) vg.Path {
	return box(centre.Sub(vg.Point{X: half, Y: half}), centre.Add(vg.Point{X: half, Y: half}))
}

// Plot implements plot.Plotter.
func (p *painter) Plot(c draw.Canvas, frame *plot.Plot) {
	s := sheet{Canvas: c}
	s.x, s.y = frame.Transforms(&c)
	for _, t := range frame.Y.Tick.Marker.Ticks(frame.Y.Min, frame.Y.Max) {
		y := s.y(t.Value)
		if t.Value > frame.Y.Min {
			c.StrokeLine2(draw.LineStyle{Color: faint, Width: 0.5}, c.Min.X, y, c.Max.X, y)
		}
	}
	(*Plot)(p).paint(s)
}

func (p *Plot) paint(s sheet) {
	switch p.Kind {
	case Lines:
		p.lines(s)
	case Bars:
		p.bars(s)
	case Scatter:
		p.dots(s)
	case stacked:
		p.stack(s)
	case heatMap:
		p.squares(s)
	}
	p.marks(s)
}

// stretches returns the runs of a series' indices at which the columns are all finite.
func stretches(columns ...[]float64) (runs [][]int) {
	open := false
	for i := range columns[0] {
		whole := true
		for _, c := range columns {
			whole = whole && finite(c[i])
		}
		if whole && !open {
			runs = append(runs, nil)
		}
		open = whole
		if open {
			runs[len(runs)-1] = append(runs[len(runs)-1], i)
		}
	}
	return runs
}

func (p *Plot) lines(s sheet) {
	for n, d := range p.Series {
		if d.Low == nil {
			continue
		}
		line, _ := p.pens(n)
		tint := color.NRGBAModel.Convert(line.Color).(color.NRGBA)
		tint.A = 50
		for _, run := range stretches(d.X, d.Low, d.High) {
			outline := make([]vg.Point, 2*len(run))
			for k, i := range run {
				outline[k], outline[len(outline)-1-k] = s.at(d.X[i], d.Low[i]), s.at(d.X[i], d.High[i])
			}
			if len(run) == 1 {
				s.whisker(line.Color, outline[0], outline[1])
			} else {
				s.FillPolygon(tint, s.ClipPolygonXY(outline))
			}
		}
	}
	for n, d := range p.Series {
		line, marker := p.pens(n)
		for _, run := range stretches(d.X, d.Y) {
			var points []vg.Point
			for _, i := range run {
				points = append(points, s.at(d.X[i], d.Y[i]))
			}
			s.StrokeLines(line, s.ClipLinesXY(points)...)
			if marker.Shape == nil && len(points) == 1 {
				s.DrawGlyph(draw.GlyphStyle{Color: line.Color, Radius: 1, Shape: draw.CircleGlyph{}}, points[0])
			}
			for _, point := range points {
				s.marker(marker, point)
			}
		}
	}
}

// marker draws a glyph that is inside the axes, or on them but for rounding.
func (s sheet) marker(style draw.GlyphStyle, at vg.Point) {
	wider := draw.Crop(s.Canvas, -0.1, 0.1, -0.1, 0.1)
	if style.Shape != nil {
		wider.DrawGlyph(style, at)
	}
}

func (s sheet) whisker(colour color.Color, low, high vg.Point) {
	arm := vg.Point{X: 2}
	s.StrokeLines(draw.LineStyle{Color: colour, Width: 0.7},
		s.ClipLinesY([]vg.Point{low, high}, []vg.Point{low.Sub(arm), low.Add(arm)}, []vg.Point{high.Sub(arm), high.Add(arm)})...)
}

func (p *Plot) bars(s sheet) {
	count := float64(len(p.Series))
	width := min(0.8/count, 0.5) * p.barPitch()
	level := func(y float64) vg.Length { return min(max(s.y(y), s.Min.Y), s.Max.Y) }
	for n, d := range p.Series {
		line, _ := p.pens(n)
		for i := range d.X {
			if x := d.X[i] + (float64(n)-(count-1)/2)*width; finite(x, d.Y[i]) {
				s.fill(line.Color, box(vg.Point{X: s.x(x - 0.47*width), Y: level(0)}, vg.Point{X: s.x(x + 0.47*width), Y: level(d.Y[i])}))
				if d.Low != nil && finite(d.Low[i], d.High[i]) {
					s.whisker(ink, s.at(x, d.Low[i]), s.at(x, d.High[i]))
				}
			}
		}
	}
}

func (p *Plot) dots(s sheet) {
	total := 0
	for _, d := range p.Series {
		total += len(d.X)
	}
	half := vg.Length(min(2, max(0.6, 42/math.Sqrt(float64(total)))))
	for n, d := range p.Series {
		var path vg.Path
		drawn := map[[2]int]bool{} // by half points: more would not show
		for i := range d.X {
			at := s.at(d.X[i], d.Y[i])
			if spot := [2]int{int(2 * at.X), int(2 * at.Y)}; finite(d.X[i], d.Y[i]) && s.Contains(at) && !drawn[spot] {
				path, drawn[spot] = append(path, square(at, half)...), true
			}
		}
		line, _ := p.pens(n)
		s.fill(line.Color, path)
	}
}

func (p *Plot) stack(s sheet) {
	base := make([]float64, len(p.Series[0].X))
	for _, d := range p.Series {
		var path vg.Path
		for i, y := range d.Y {
			if y > 0 {
				gap := (d.High[i] - d.Low[i]) * 0.04
				path = append(path, box(s.at(d.Low[i]+gap, base[i]), s.at(d.High[i]-gap, base[i]+y))...)
				base[i] += y
			}
		}
		s.fill(d.colour, path)
	}
}

func (p *Plot) marks(s sheet) {
	pen, label := draw.LineStyle{Color: grey, Width: 0.7, Dashes: []vg.Length{3, 2}}, lettering(typeSize-1)
	for _, m := range p.X.Marks {
		s.StrokeLine2(pen, s.x(m.At), s.Min.Y, s.x(m.At), s.Max.Y)
		style, aside := label, vg.Length(3)
		if s.x(m.At) > s.Center().X {
			style.XAlign, aside = text.XRight, -3
		}
		s.FillText(style, vg.Point{X: s.x(m.At) + aside, Y: s.Min.Y + 3}, printable(m.Label, 40))
	}
	label.XAlign, label.YAlign = text.XRight, text.YTop
	for _, m := range p.Y.Marks {
		s.StrokeLine2(pen, s.Min.X, s.y(m.At), s.Max.X, s.y(m.At))
		s.FillText(label, vg.Point{X: s.Max.X - 2, Y: s.y(m.At) - 1}, printable(m.Label, 40))
	}
}
