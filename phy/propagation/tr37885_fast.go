package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/shadow"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// Headroom is two deviations of the shadowing behind buildings.
func (s *shadow37885) Headroom() float32 { return 2 * s.law.hiddenSigma }

func (s *shadow37885) Prepare(view *spatial.View) any {
	if s.plan == nil {
		return nil
	}
	return s.plan.prepare(view)
}

func (s *shadow37885) NewWorker() shadow.Worker {
	w := &worker37885{law: s.law}
	if s.plan != nil {
		w.streets = s.plan.newWorker()
	}
	return w
}

// lanes37885 is the model as the kernel needs it. A loss is in dB, and a flag is 0 or 1.
type lanes37885 struct {
	x, y, height    float32 // of the sender
	sender, site    uint32
	urban, blocking float32
	trucks          float32

	sigma, hiddenSigma float32 // of the shadowing; 0 for none
	// Behind buildings the loss exceeds that in sight by so much at 1 m, and by so much more for each doubling of the squared distance.
	hiddenLoss, hiddenSlope float32
}

type worker37885 struct {
	streets     planWorker // nil when no building is ever in the way
	law         lanes37885
	frame       *shadow.Frame
	hiddenReach float32 // beyond it, only a node in sight stays above the floor
}

func (w *worker37885) Aim(f *shadow.Frame, prepared any) bool {
	w.frame, w.law.x, w.law.y, w.law.height, w.law.sender = f, f.X, f.Y, f.Height, f.Key
	if w.streets == nil {
		return true
	}
	// The bisection is over the doublings from 1 m to 65 km, and ends within 4 %.
	inside, outside := float32(0), float32(16)
	for range 8 {
		if middle := (inside + outside) / 2; f.Spare(simd.Exp2(middle)) > simd.MulAdd(2*middle, w.law.hiddenSlope, w.law.hiddenLoss) {
			inside = middle
		} else {
			outside = middle
		}
	}
	w.hiddenReach = simd.Exp2(outside)
	return w.streets.aim(f, prepared)
}

func (w *worker37885) Reached(group int, blocks uint64) uint64 {
	if w.streets == nil {
		return blocks
	}
	near := simd.BoxesWithin(&w.frame.View.Bounds[group].Boxes, w.frame.X, w.frame.Y, w.hiddenReach)
	return blocks&near | w.streets.sighted(group, blocks)
}

func (w *worker37885) Apply(b *shadow.Block) {
	var hidden uint64
	if w.streets != nil {
		hidden = b.Alive &^ w.streets.inSight(b)
	}
	if hidden == b.Alive {
		hide37885(b.Power, b.X, b.Y, b.Height, b.Key, &w.law, b.Alive)
	} else {
		apply37885(b.Power, b.X, b.Y, b.Height, b.Key, &w.law, b.Alive, hidden)
	}
}

// hidden returns what buildings add to the loss, at the binary logarithm of a squared distance.
func (l *lanes37885) hidden(far float32) float32 {
	return simd.Max(simd.MulAdd(far, l.hiddenSlope, l.hiddenLoss), 0)
}

// apply37885Loop is shadow37885.Attenuate for a set of lanes, of which some are behind buildings.
//
//simd:kernel
func apply37885Loop(power, x, y, height *simd.Floats, key *simd.Words, l *lanes37885, set, hidden uint64) {
	for i := range power {
		distance2, pair := simd.Norm2(x[i]-l.x, y[i]-l.y), pairKey(l.site, l.sender, key[i])
		d, far := simd.Sqrt(distance2), simd.Log2(distance2+simd.Square(height[i]-l.height))
		chance := simd.MulAdd(-0.001, d-475, 0.54)
		if d <= 475 {
			chance = simd.MulAdd(simd.MulAdd(2.1013e-6, d, -0.002), d, 1.0193)
		}
		if l.urban > 0 {
			chance = 1.05 * simd.Exp2(-0.0114/math.Ln2*d)
		}
		loss, sigma := float32(0), l.sigma
		if l.blocking > 0 && uniform(pair, drawClear) >= chance {
			loss = blockingLoss(pair, l.height, height[i], l.trucks, simd.MulAdd(0.75*simd.DBPerOctave, far, -41))
		}
		if simd.Has(hidden, i) {
			loss, sigma = l.hidden(far), l.hiddenSigma
		}
		if simd.Has(set, i) {
			power[i] *= simd.Gain(simd.MulAdd(sigma, shadowing(pair, d), loss))
		}
	}
}

// hide37885Loop is apply37885 for lanes that are all behind buildings.
//
//simd:kernel
func hide37885Loop(power, x, y, height *simd.Floats, key *simd.Words, l *lanes37885, set uint64) {
	for i := range power {
		distance2, pair := simd.Norm2(x[i]-l.x, y[i]-l.y), pairKey(l.site, l.sender, key[i])
		if loss := l.hidden(simd.Log2(distance2 + simd.Square(height[i]-l.height))); simd.Has(set, i) {
			power[i] *= simd.Gain(simd.MulAdd(l.hiddenSigma, shadowing(pair, simd.Sqrt(distance2)), loss))
		}
	}
}
