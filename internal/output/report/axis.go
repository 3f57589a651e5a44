package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

type span struct{ min, max float64 }

var emptySpan = span{math.Inf(1), math.Inf(-1)}

func (s *span) cover(values ...float64) {
	for _, v := range values {
		if finite(v) {
			s.min, s.max = min(s.min, v), max(s.max, v)
		}
	}
}

// resized returns a span of some length with the same middle.
func (s span) resized(length float64) span {
	return span{(s.min + s.max - length) / 2, (s.min + s.max + length) / 2}
}

func (s span) meets(o span) bool { return s.min <= o.max && o.min <= s.max }

// widened returns a span that can be divided into ticks.
func (s span) widened() span {
	switch size := max(math.Abs(s.min), math.Abs(s.max)); {
	case !finite(s.max-s.min) || size < 1e-100:
		return span{0, 1}
	case s.max-s.min <= size*1e-9:
		return span{s.min - size/10, s.max + size/10}
	}
	return s
}

// step returns 1, 2 or 5 times a power of ten, which divides the span into about six parts.
func (s span) step() float64 {
	rough := (s.max - s.min) / 7
	power := math.Pow10(int(math.Floor(math.Log10(rough))))
	for _, k := range []float64{1, 2, 5} {
		if k*power >= rough {
			return k * power
		}
	}
	return 10 * power
}

// slack keeps the noise of binary fractions from adding or losing a tick.
const slack = 1e-6

// ticks marks the multiples of a step.
func (s span) ticks(step float64) (ticks plot.ConstantTicks) {
	decimals := max(0, -int(math.Floor(math.Log10(step)+slack)))
	for n := math.Ceil(s.min/step - slack); n <= s.max/step+slack; n++ {
		at := float64(n*step) + 0 // not −0
		label := strconv.FormatFloat(at, 'f', decimals, 64)
		if step >= 1e7 || decimals > 6 {
			label = strconv.FormatFloat(at, 'g', 6, 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(at, s.min), s.max), Label: label})
	}
	return ticks
}

// setAxis takes the width of the plot for a horizontal axis, and 0 for a vertical one.
func setAxis(to *plot.Axis, a Axis, data span, width vg.Length) {
	horizontal := width > 0
	to.Label.Text, to.Label.Padding, to.Padding = printable(a.Label, 70), 5, 0
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = lettering(typeSize).Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = lettering(typeSize-1).Font, ink
	to.Label.TextStyle.Handler, to.Tick.Label.Handler = lettering(typeSize).Handler, lettering(typeSize).Handler
	to.Color, to.Tick.Color, to.Tick.Length = grey, grey, 3
	if len(a.Names) > 0 {
		nameTicks(to, a.Names, width)
		return
	}
	for _, m := range a.Marks {
		data.cover(m.At)
	}
	if a.FromZero {
		data.cover(0)
	}
	if a.Max > a.Min {
		data = span{a.Min, a.Max}
	}
	data = data.widened()
	step := data.step()
	if a.Max <= a.Min {
		outer := span{math.Floor(data.min/step+slack) * step, math.Ceil(data.max/step-slack) * step}
		if horizontal && outer.max-data.max > step/2 {
			outer.max = data.max
		}
		data = outer
	}
	to.Min, to.Max, to.Tick.Marker = data.min, data.max, data.ticks(step)
}

// nameTicks labels as many places as there is room for, aslant if need be.
func nameTicks(to *plot.Axis, names []string, width vg.Length) {
	horizontal := width > 0
	const most = 20
	var ticks plot.ConstantTicks
	for i := 0; i < len(names); i += (len(names) + most - 1) / most {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: printable(names[i], 22)})
	}
	to.Min, to.Max, to.Tick.Marker = -0.5, float64(len(names))-0.5, ticks
	style := &to.Tick.Label
	if !horizontal && len(ticks) > most*3/4 {
		style.Font.Size -= 2
	}
	room := (width-60)/vg.Length(len(ticks)) - 4
	if horizontal && slices.ContainsFunc(ticks, func(t plot.Tick) bool { return style.Width(t.Label) > room }) {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/5, text.XRight, text.YTop
	}
}
