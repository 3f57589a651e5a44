package sidelink

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// rules is what the stations of one group share.
type rules struct {
	stationKeys
	timing
	standard standard
	pool     *pool
	allowed  []int // the pool's intervals, in slots
	parts    int   // packets in a beacon
	sensed   float32
	radio    phy.Curve // of the scenario's radio.reception

	control *curve
	data    map[int]*curve // by MCS
	bySize  map[int]*format
	formats map[coding]*format
}

// format is how packets of some sizes are sent.
type format struct {
	coding
	control, data *curve
	footprints    []*footprint // by first subchannel; nil until it is used
}

func newRules(p *pool, g *network.Group) *rules {
	s := g.MAC.(standard)
	r := &rules{
		stationKeys: s.keys(), timing: s.timing(), standard: s, pool: p, parts: max(1, g.Traffic.Packets), radio: p.setup.Reception.Curve(g.Rate),
		data: map[int]*curve{}, bySize: map[int]*format{}, formats: map[coding]*format{},
	}
	r.sensed = float32(r.Threshold.Milliwatts())
	for _, interval := range r.Allowed {
		r.allowed = append(r.allowed, p.slots(interval))
	}
	rate := r.Control.own()
	if r.radio.Exclusive {
		rate = onAnyOverlap
	} else if rate == nil {
		rate = whiteNoise(s.coding(0, 1).level) // the SCI has about the code rate of MCS 0
	}
	r.control = tabulate(rate, r.Control.Offset)
	return r
}

// onAnyOverlap is the reception model "collision", under which there is no noise and no leakage.
func onAnyOverlap(db float64) float64 { return oneIf(db < 65) }

func (r *rules) formatOf(bytes int) *format {
	f := r.bySize[bytes]
	if f != nil {
		return f
	}
	c, _ := fit(r.standard, bytes) // CheckFrame has admitted it
	if f = r.formats[c]; f == nil {
		if r.data[c.mcs] == nil {
			r.data[c.mcs] = tabulate(r.dataErrors(c), r.Data.Offset)
		}
		f = &format{coding: c, control: r.control, data: r.data[c.mcs], footprints: make([]*footprint, r.pool.subchannels)}
		r.formats[c] = f
		r.noteLimits(f)
	}
	r.bySize[bytes] = f
	return f
}

func (r *rules) dataErrors(c coding) errorRate {
	switch own := r.Data.own(); {
	case r.radio.Exclusive:
		return onAnyOverlap
	case own != nil:
		return own
	case r.radio.FrameError != nil:
		r.note("data is decoded as radio.reception says for radio.rate_mbps, whatever the MCS")
		return func(db float64) float64 { return r.radio.FrameError(linear(db + slack)) }
	case c.estimated:
		r.note("the error curve of MCS %d is estimated from those of others in %s", c.mcs, curveSource)
	default:
		r.note("error curves follow %s; those of other sources, and 802.11's nist, differ by several dB", curveSource)
	}
	return whiteNoise(c.level)
}

// noteLimits tells the user where a format is not what the settings suggest.
func (r *rules) noteLimits(f *format) {
	if f.mcs != r.MCS {
		r.note("packets too large for MCS %d were sent at MCS %d", r.MCS, f.mcs)
	}
	s := r.pool.setup
	needed := max(r.pool.Sensitivity, sim.FromMilliwatts(float64(f.data.median()*f.footprint(r.pool, 0).data.noise)))
	if needed < s.Cutoff && !r.radio.Exclusive {
		r.note("packets could be decoded from %v dBm, and radio.cutoff_dbm hides those below %v dBm", math.Round(float64(needed)), s.Cutoff)
	}
}

func (r *rules) note(format string, args ...any) {
	r.pool.setup.Note(r.pool.setup.Name(r.standard) + ": " + fmt.Sprintf(format, args...))
}
