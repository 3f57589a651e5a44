package propagation

import (
	"github.com/v2xbridge/v2xbridge/internal/radio/obstacle"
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
	Trucks      float64 `key:"truck_share" min:"0" max:"1" needs:"vehicle_blocking=true" doc:"the share of blocking vehicles that are 3 m high, not 1.6 m"`
	Shadowing   bool    `key:"shadowing" doc:"whether each pair has log-normal shadowing: 3 dB, or 4 dB behind buildings"`
	Streets     streets `key:",inline" needs:"environment=urban"`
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

func (t tr37885) Place(site Site) (Shadow, error) {
	lgGHz := lg(site.FrequencyMHz / 1000)
	channel := obstacle.TR37885{
		Key: site.Key.With("tr37885"), Urban: t.urban(), Blocking: t.Blocking, Shadowing: t.Shadowing, Trucks: t.Trucks,
		HiddenLoss: urbanNLOS.loss(0, lgGHz) - urbanLOS.loss(0, lgGHz), HiddenSlope: urbanNLOS.distance - urbanLOS.distance,
	}
	var err error
	if t.urban() {
		channel.Streets, err = t.Streets.place(site)
	}
	if err != nil || channel.Streets == nil && !t.Blocking && !t.Shadowing {
		return nil, err
	}
	loss := channel.Loss()
	return struct {
		placed
		obstacle.Amplifying
	}{placed{loss}, loss.(obstacle.Amplifying)}, nil
}
