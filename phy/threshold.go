package phy

import (
	"fmt"

	"github.com/v2xbridge/v2xbridge/sim"
)

var thresholdModel = sim.Model[Reception]{
	Name:     "threshold",
	Summary:  "A frame is decoded if its SINR never falls below the level that its rate needs",
	Source:   "default levels: where the NIST model loses 10 % of 300-byte frames",
	Defaults: threshold{},
}

type threshold struct {
	SINR  *sim.DB     `key:"sinr_db" min:"-10" max:"40" doc:"level for all rates; by default 3.5 dB at 3 Mb/s up to 22.1 dB at 27 Mb/s"`
	Rates []rateNeeds `key:"rates" doc:"levels of single rates"`
}

type rateNeeds struct {
	Rate        Rate     `key:"rate_mbps" oneof:"3,4.5,6,9,12,18,24,27" doc:"the rate"`
	SINR        *sim.DB  `key:"sinr_db" min:"-10" max:"40" doc:"least ratio of signal to interference and noise"`
	Sensitivity *sim.DBm `key:"sensitivity_dbm" min:"-150" max:"0" doc:"least power; radio.sensitivity_dbm applies as well"`
}

var defaultSINR = map[Rate]sim.DB{3: 3.50, 4.5: 6.37, 6: 6.51, 9: 9.38, 12: 13.00, 18: 16.10, 24: 20.84, 27: 22.08}

func (t threshold) Check() error {
	seen := map[Rate]bool{}
	for _, r := range t.Rates {
		if seen[r.Rate] {
			return fmt.Errorf("rates: %v Mb/s is listed twice", r.Rate)
		}
		seen[r.Rate] = true
	}
	return nil
}

func (t threshold) Curve(rate Rate) Curve {
	var c Curve
	level := defaultSINR[rate]
	if t.SINR != nil {
		level = *t.SINR
	}
	for _, r := range t.Rates {
		if r.Rate != rate {
			continue
		}
		c.Sensitivity = r.Sensitivity
		if r.SINR != nil {
			level = *r.SINR
		}
	}
	least := level.Linear()
	c.FrameError = func(sinr float64) float64 {
		if sinr < least {
			return 1
		}
		return 0
	}
	return c
}
