package propagation

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/v2xbridge/v2xbridge/sim"
)

var tr37885Model = sim.Model[Model]{
	Name:     "tr37885",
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
	s := &shadow37885{tr37885: t, key: site.Key.With("tr37885"), frequencyMHz: site.FrequencyMHz, lgGHz: lg(site.FrequencyMHz / 1000)}
	if t.urban() {
		var err error
		if s.plan, err = t.Streets.plan(site); err != nil {
			return nil, err
		}
	}
	if s.plan == nil && !t.Blocking && !t.Shadowing {
		return nil, nil
	}
	for i := range s.normals {
		s.normals[i] = mathext.NormalQuantile((float64(i) + 0.5) / float64(len(s.normals)))
	}
	return s, nil
}

type shadow37885 struct {
	tr37885
	plan                plan // nil when no building is ever in the way
	key                 sim.Key
	frequencyMHz, lgGHz float64
	normals             [1024]float64 // equally likely, within ±3.3
}

// The draws under a pair's key.
const (
	drawClear = iota
	drawTruck
	drawBlocking
	drawShadowing // and all that follow
)

func (s *shadow37885) Attenuate(f *Fan) {
	for i, power := range f.Power {
		if power == 0 {
			continue
		}
		l := f.link(i, s.frequencyMHz)
		pair := s.key.At(uint64(min(f.FromKey, f.Key[i]))<<32 | uint64(max(f.FromKey, f.Key[i])))
		loss, sigma := 0.0, 3.0
		switch {
		case s.plan != nil && !s.plan.inSight(f.from(), f.to(i)):
			lgMetres := lg(l.direct())
			loss, sigma = max(urbanNLOS.loss(lgMetres, s.lgGHz)-urbanLOS.loss(lgMetres, s.lgGHz), 0), 4
		case s.Blocking && pair.At(drawClear).Uniform() >= s.clearChance(l.Distance):
			loss = s.blocking(l, pair)
		}
		if s.Shadowing {
			loss += sigma * s.shadowing(l.Distance, pair)
		}
		f.Power[i] *= float32(gainOf(loss))
	}
}

func (s *shadow37885) normal(k sim.Key) float64 { return s.normals[k%sim.Key(len(s.normals))] }

// blocking returns the loss that a vehicle in the way adds.
func (s *shadow37885) blocking(l Link, pair sim.Key) float64 {
	blocker := 1.6
	if pair.At(drawTruck).Uniform() < s.Trucks {
		blocker = 3
	}
	mean, sigma := 5.0, 4.0
	switch {
	case min(l.TxHeight, l.RxHeight) > blocker:
		return 0
	case max(l.TxHeight, l.RxHeight) < blocker:
		mean, sigma = 9, 4.5
	}
	if d := l.direct(); d > 500 { // the term is 0 up to 541 m
		mean += max(15*lg(d)-41, 0)
	}
	return max(mean+sigma*s.normal(pair.At(drawBlocking)), 0)
}

// shadowing returns a standard normal value that changes smoothly with a pair's distance. It
// passes through an independent draw every 11 m, so its correlation falls to 1/e in about 10 m.
func (s *shadow37885) shadowing(distance float64, pair sim.Key) float64 {
	const step = 11
	n := uint64(distance / step)
	far := distance/step - float64(n)
	mixed := (1-far)*s.normal(pair.At(drawShadowing+n)) + far*s.normal(pair.At(drawShadowing+n+1))
	return mixed / math.Sqrt(square(1-far)+square(far))
}
