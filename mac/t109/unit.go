package t109

import (
	"cmp"
	"slices"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/access"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// unit is a roadside station. It makes its beacon as its first period begins.
type unit struct {
	station
	first       sim.Time // start of its first period within the cycle
	beacon, due *sim.Timer
}

func newUnit(s settings, host mac.Station) *unit {
	u := new(unit)
	u.init(s, host, unitAirtime)
	u.contender = access.NewContender(&u.Station, noBans{}, distributed, phy.Slot, u.granted)
	u.beacon, u.due = u.Clock.NewTimer(u.poll), u.Clock.NewTimer(u.next)
	u.control = controlField{roadside: true, status: direct, periods: u.schedule()}
	if u.BeaconPeriod() > 0 {
		u.Hurry()
	}
	u.listen(0)
	return u
}

// schedule returns the unit's periods. They are as long as its beacon needs, or
// whole if applications may send too.
func (u *unit) schedule() (own []period) {
	number, offset := 0, sim.Time(0)
	switch {
	case u.Units == synchronised:
		number = u.Unit * *u.PerUnit
	case len(u.Offsets) > 0:
		offset = u.Offsets[u.Unit%len(u.Offsets)]
	default:
		offset = sim.Time(u.Key.With("clock").Uniform() * float64(cycle))
	}
	if len(u.FirstPeriods) > 0 {
		number = u.FirstPeriods[u.Unit%len(u.FirstPeriods)] - 1
	}
	lengths, _ := u.pack(u.Traffic)
	if u.Receives {
		lengths = slices.Repeat([]sim.Time{u.LongestPeriod}, *u.PerUnit)
	}
	for i, length := range lengths {
		start := (offset + sim.Time((number+i)%periods)*periodSpacing) % cycle
		own = append(own, period{start, (length + durationStep - 1).Truncate(durationStep), u.Transfers})
		if i == 0 {
			u.first = start
		}
	}
	slices.SortFunc(own, func(a, b period) int { return cmp.Compare(a.start, b.start) })
	return own
}

// following returns the first time from t on that lies at start within a cycle.
func following(t, start sim.Time) sim.Time { return t + (start-t%cycle+cycle)%cycle }

func (u *unit) Hurry() { u.beacon.Set(following(u.Clock.Now(), u.first)) }

func (u *unit) poll() {
	wait := u.PollBeacon()
	u.beacon.After(max(cycle, wait.Round(cycle)))
}

func (u *unit) Send(m *mac.Message) {
	u.queue.Push(m)
	if at, set := u.due.Due(); u.sending == nil && !u.contender.Waiting() && (!set || at > u.Clock.Now()+phy.SIFS) {
		u.due.After(0)
	}
}

// next sends the first message, or waits until it may.
func (u *unit) next() {
	m, now := u.queue.Peek(), u.Clock.Now()
	if m == nil {
		return
	}
	length := airtime(m.Bytes, m.Rate)
	from := max(now, u.earliest(length))
	if u.Units == carrierSense {
		u.contender.Start(u.random.IntN(u.CW+1), from)
		u.listen(0)
		return
	}
	// It sends without sensing, as long as the packet ends within one of its periods.
	at := from + cycle
	for _, p := range u.control.periods {
		if start := following(from, p.start); start-cycle+p.length >= from+length {
			at = from
		} else if p.length >= length {
			at = min(at, start)
		}
	}
	if at == now {
		u.transmit()
	} else {
		u.due.Set(at)
	}
}

func (u *unit) granted() {
	u.listen(0)
	if m := u.queue.Peek(); m != nil && u.earliest(airtime(m.Bytes, m.Rate)) <= u.Clock.Now() {
		u.transmit()
	} else {
		u.next()
	}
}

func (u *unit) Sent() {
	u.finish()
	u.due.After(phy.SIFS)
}

func (u *unit) Stop() {
	u.beacon.Stop()
	u.due.Stop()
	u.station.Stop()
}

// noBans lets a unit that senses the carrier send at any time.
type noBans struct{}

func (noBans) NextBan(sim.Time) (start, end sim.Time, ok bool) { return 0, 0, false }
