package medium

import (
	"sort"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// burstLog holds a block's bursts in the order of their ends. A tone reaches hundreds
// of radios and matters to few, so it is noted once a block, and radios look it up.
type burstLog []burst

type burst struct {
	start, end sim.Time
	lanes      uint64
}

// formerSeat is where a radio's bursts were logged before it was reseated.
type formerSeat struct {
	log  burstLog
	lane int
}

// KeepBursts implements phy.Radio.
func (r *Radio) KeepBursts(span sim.Time) {
	r.block.logged |= 1 << r.lane
	r.medium.burstSpan = max(r.medium.burstSpan, span)
}

// NextBurst implements phy.Radio.
func (r *Radio) NextBurst(t sim.Time) (phy.Burst, bool) {
	for _, seat := range r.former {
		if b, ok := seat.log.next(t, seat.lane); ok {
			return b, true
		}
	}
	return r.block.bursts.next(t, r.lane)
}

func (l burstLog) next(t sim.Time, lane int) (phy.Burst, bool) {
	for _, b := range l.since(t) {
		if lanes.Has(b.lanes, lane) && b.start >= t {
			return phy.Burst{Start: b.start, Length: b.end - b.start}, true
		}
	}
	return phy.Burst{}, false
}

// since returns the bursts that ended after t.
func (l burstLog) since(t sim.Time) burstLog {
	return l[sort.Search(len(l), func(i int) bool { return l[i].end > t }):]
}

// logBursts notes the short ones among the spells of busy carrier that are ending.
func (m *Medium) logBursts(b *block, ending uint64) {
	now := m.clock.Now()
	ending &= lanes.Within(&b.since, uint32(now-phy.LongestBurst), uint32(phy.LongestBurst))
	for ending != 0 {
		since := b.since[lanes.First(ending)]
		alike := ending & lanes.Within(&b.since, since, 0)
		ending &^= alike
		b.bursts = append(b.bursts, burst{now - sim.Time(uint32(now)-since), now, alike})
	}
}

// forgetBursts drops those that no radio wants any more.
func (m *Medium) forgetBursts(b *block) {
	horizon := m.clock.Now() - m.burstSpan
	b.bursts = append(b.bursts[:0], b.bursts.since(horizon)...)
	for lane := range lanes.Each(b.logged) {
		r := b.radios[lane]
		for len(r.former) > 0 && len(r.former[0].log.since(horizon)) == 0 {
			r.former[0], r.former = formerSeat{}, r.former[1:]
		}
	}
}
