package propagation

import (
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/sim"
)

var tr37885Model = sim.Model[Model]{
	Name:     "tr37885",
	Title:    "TR 37.885",
	Summary:  "3GPP's vehicle-to-vehicle channel, with blocking by vehicles and buildings and its own shadowing",
	Source:   "3GPP TR 37.885, clause 6.2",
	Defaults: tr37885{Environment: "highway", Blocking: true, Shadowing: true, Streets: defaultStreets("auto")},
}

type tr37885 struct {
	Environment string  `key:"environment" oneof:"highway,urban" doc:"only urban links can be blocked by buildings (NLOS)"`
	Blocking    bool    `key:"vehicle_blocking" doc:"whether links are blocked by vehicles (NLOSv), by a chance that grows with distance"`
	Trucks      float64 `key:"truck_share" min:"0" max:"1" doc:"the share of blocking vehicles that are 3 m high, not 1.6 m"`
	Shadowing   bool    `key:"shadowing" doc:"whether each pair has log-normal shadowing: 3 dB, or 4 dB behind buildings"`
	Streets     streets `key:",inline"`
}

// law37885 is a row of table 6.2.1-1: a constant, and the dB for ten times the distance and the frequency.
type law37885 struct{ constant, distance, frequency float64 }

var (
	highwayLOS = law37885{32.4, 20, 20}
	urbanLOS   = law37885{38.77, 16.7, 18.2}
	urbanNLOS  = law37885{36.85, 30, 18.9}
)

func (w law37885) loss(lgMetres, lgGHz float64) float64 {
	return max(w.constant+w.distance*lgMetres+w.frequency*lgGHz, 0)
}

func (t tr37885) Check() error { return t.Streets.check() }

func (t tr37885) urban() bool { return t.Environment == "urban" }

func (t tr37885) Loss(l Link) sim.DB {
	law := highwayLOS
	if t.urban() {
		law = urbanLOS
	}
	return sim.DB(law.loss(lg(l.direct()), lg(l.FrequencyMHz/1000)))
}

// clearChance is table 6.2-1: the chance that no vehicle is in the way.
func (t tr37885) clearChance(d float64) float64 {
	switch {
	case t.urban():
		return 1.05 * math.Exp(-0.0114*d)
	case d <= 475:
		return 2.1013e-6*d*d - 0.002*d + 1.0193
	}
	return 0.54 - 0.001*(d-475)
}

func (t tr37885) Place(site Site) (Shadow, error) {
	s := &shadow37885{tr37885: t, frequencyMHz: site.FrequencyMHz, lgGHz: lg(site.FrequencyMHz / 1000)}
	if t.urban() {
		var err error
		if s.plan, err = t.Streets.plan(site); err != nil {
			return nil, err
		}
		if town, ok := s.plan.(*town); ok {
			town.sightOnly = true
		}
	}
	if s.plan == nil && !t.Blocking && !t.Shadowing {
		return nil, nil
	}
	flag := func(on bool) float32 { return float32(simd.Bit(on)) }
	s.law = lanes37885{
		site: uint32(site.Key.With("tr37885")), urban: flag(t.urban()), blocking: flag(t.Blocking), trucks: float32(t.Trucks),
		sigma: 3 * flag(t.Shadowing), hiddenSigma: 4 * flag(t.Shadowing),
		hiddenLoss:  float32(urbanNLOS.loss(0, s.lgGHz) - urbanLOS.loss(0, s.lgGHz)),
		hiddenSlope: float32((urbanNLOS.distance - urbanLOS.distance) * lg(2) / 2),
	}
	return s, nil
}

type shadow37885 struct {
	tr37885
	plan                plan // nil when no building is ever in the way
	frequencyMHz, lgGHz float64
	law                 lanes37885
}

func (s *shadow37885) Attenuate(f *Fan) {
	for i, power := range f.Power {
		if power == 0 {
			continue
		}
		l, pair := f.link(i, s.frequencyMHz), pairKey(s.law.site, f.FromKey, f.Key[i])
		loss, sigma := 0.0, s.law.sigma
		switch {
		case s.plan != nil && !s.plan.inSight(f.from(), f.to(i)):
			lgMetres := lg(l.direct())
			loss, sigma = max(urbanNLOS.loss(lgMetres, s.lgGHz)-urbanLOS.loss(lgMetres, s.lgGHz), 0), s.law.hiddenSigma
		case s.Blocking && float64(uniform(pair, drawClear)) >= s.clearChance(l.Distance):
			loss = float64(blockingLoss(pair, f.FromHeight, f.Height[i], s.law.trucks, float32(15*lg(l.direct())-41)))
		}
		f.Power[i] *= float32(gainOf(loss + float64(sigma*shadowing(pair, float32(l.Distance)))))
	}
}

// The draws of a pair of nodes. The kernels of the fast form use the functions below too.
const (
	drawClear = iota
	drawTruck
	drawBlocking
	drawShadowing // and all that follow
)

// pairKey is the same for both directions of a link.
func pairKey(site, a, b uint32) uint32 {
	h := simd.Mix(simd.Mix(min(a, b)^site) + max(a, b))
	return h ^ h>>16
}

// uniform returns a pair's draw between 0 and 1.
func uniform(pair, draw uint32) float32 {
	const golden = 0x9e3779b9
	return float32((float32(int32(simd.Mix(pair+draw*golden)>>9)) + 0.5) * (1. / (1 << 23)))
}

// normal returns a pair's draw from the standard normal law, held within ±3.3 (Abramowitz and Stegun, 26.2.23).
func normal(pair, draw uint32) float32 {
	u := uniform(pair, draw)
	t := simd.Sqrt(-2 * math.Ln2 * simd.Log2(simd.Max(simd.Min(u, 1-u), 1./2048)))
	z := t - simd.MulAdd(t, simd.MulAdd(t, 0.010328, 0.802853), 2.515517)/simd.MulAdd(t, simd.MulAdd(t, simd.MulAdd(t, 0.001308, 0.189269), 1.432788), 1)
	if u < 0.5 {
		z = -z
	}
	return z
}

// blockingLoss returns the loss that a vehicle in the way adds. far is 15·lg d − 41.
//
// The report's cars are 1.6 m high and carry their antenna on the roof, level with a car in the way.
// Ours are 1.5 m by default, so an antenna up to 0.1 m below a blocker's roof counts as level with it.
func blockingLoss(pair uint32, fromHeight, toHeight, trucks, far float32) float32 {
	const rounding = 0.001
	blocker := float32(1.6)
	if uniform(pair, drawTruck) < trucks {
		blocker = 3
	}
	mean, sigma := float32(5), float32(4)
	if simd.Max(fromHeight, toHeight) < blocker-(0.1+rounding) {
		mean, sigma = 9, 4.5
	}
	loss := simd.Max(simd.MulAdd(sigma, normal(pair, drawBlocking), mean+simd.Max(far, 0)), 0)
	if simd.Min(fromHeight, toHeight) > blocker+rounding {
		loss = 0
	}
	return loss
}

// shadowing returns a standard normal value that changes smoothly with a pair's distance. It
// passes through an independent draw every 11 m, so its correlation falls to 1/e in about 10 m.
func shadowing(pair uint32, distance float32) float32 {
	const step = 11
	steps := float32(distance * (1. / step))
	n := int32(steps)
	far := steps - float32(n)
	mixed := simd.Dot(1-far, far, normal(pair, drawShadowing+uint32(n)), normal(pair, drawShadowing+1+uint32(n)))
	return mixed / simd.Sqrt(simd.Norm2(1-far, far))
}
