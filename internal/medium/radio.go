package medium

import (
	"math"
	"reflect"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Indexes of block.wants, in the order of the phy.Events bits.
const (
	wantCarrier = iota
	wantReceptions
	wantMisses
	eventKinds
)

// Radio implements phy.Radio.
type Radio struct {
	medium    *Medium
	block     *block // nil once it has left
	lane      int
	tonePower sim.DBm // of the next tone
	node      *field.Node
	group     *group
	listener  phy.Listener

	wants     phy.Events
	lastError sim.Time
	busyBase  sim.Time // the busy time at the last rewind
	key       sim.Key
	frames    uint64 // sent so far

	// The last power used, and what follows from it.
	power  sim.DBm
	source lanes.Source
	reach  float32

	standing standingBudget
	former   []formerSeat
}

// Join gives a node a radio. The caller then calls Listen.
func (m *Medium) Join(n *field.Node) *Radio {
	r := &Radio{
		medium: m, node: n, group: &m.links.groups[n.Group], key: n.Key.With("frames"),
		power: sim.DBm(math.NaN()), lastError: -memory,
	}
	b, lane := m.place(r)
	b.since[lane] = uint32(m.clock.Now() - memory)
	return r
}

// Listen names the MAC that the radio reports to.
func (r *Radio) Listen(l phy.Listener) {
	r.listener, r.block.listeners[r.lane] = l, l
	if v := reflect.ValueOf(l); v.Kind() == reflect.Pointer {
		r.block.macs[r.lane] = v.UnsafePointer()
	}
}

// Leave switches the radio off. A frame that it is sending runs to its end.
func (r *Radio) Leave() {
	r.Want(0)
	b := r.block
	for _, set := range []*uint64{&b.live, &b.beamed, &b.keepsBursts, &b.keepsFrames, &b.sending, &b.locked, &b.busy} {
		*set &^= 1 << r.lane
	}
	for _, p := range b.parts {
		p.held &^= 1 << r.lane
	}
	b.radios[r.lane], b.listeners[r.lane], b.macs[r.lane], r.block = nil, nil, nil, nil
	r.former = nil // a header in a journal may point into its MAC, and would keep all earlier ones alive through these
}

// Want implements phy.Radio.
func (r *Radio) Want(events phy.Events) {
	r.wants = events
	for kind := range r.block.wants {
		set := &r.block.wants[kind]
		*set = *set&^(1<<r.lane) | uint64(events>>kind&1)<<r.lane
	}
}

// Carrier implements phy.Radio.
func (r *Radio) Carrier() (busy bool, since sim.Time) {
	now := r.medium.clock.Now()
	return lanes.Has(r.block.busy, r.lane), now - min(sim.Time(uint32(now)-r.block.since[r.lane]), memory)
}

// BusyTime implements phy.Radio.
func (r *Radio) BusyTime() sim.Time {
	watch := r.block.busyTime[r.lane]
	if lanes.Has(r.block.busy, r.lane) {
		watch = uint32(r.medium.clock.Now()) - watch
	}
	return r.busyBase + sim.Time(watch-uint32(r.busyBase))
}

// rewind keeps the radio's 32-bit times from wrapping past what they mean.
func (r *Radio) rewind() {
	_, since := r.Carrier()
	r.block.since[r.lane], r.busyBase = uint32(since), r.BusyTime()
}

// LastError implements phy.Radio.
func (r *Radio) LastError() sim.Time { return r.lastError }

// Send implements phy.Radio.
func (r *Radio) Send(f phy.Frame) {
	if lanes.Has(r.block.sending, r.lane) {
		panic("phy: Send on a radio that is sending")
	}
	m := r.medium
	t := m.begin(m.clock.Now(), f.Rate.Airtime(f.Bytes))
	r.frames++
	t.frame, t.curve, t.key, t.senders = f, m.decoder.curve(f.Rate), r.key.At(r.frames), append(t.senders, r)
	r.setPower(f.Power)
	m.links.frame(m, t)
	t.radiate()
	t.timer.After(detectionDelay)
	m.occupy(r.block, 1<<r.lane)
}

func (r *Radio) setPower(power sim.DBm) {
	if power != r.power {
		r.power = power
		r.source, r.reach = r.medium.links.source(r.group, power)
	}
}

// occupy turns radios to sending, which ends what they were receiving.
func (m *Medium) occupy(b *block, set uint64) {
	if b.locked&set != 0 {
		for _, p := range b.parts {
			if p.of.end > m.clock.Now() {
				p.abandon(set)
			}
		}
	}
	b.sending |= set
	m.tell(b, m.setBusy(b, b.busy|set))
}

// setBusy sets the block's carriers, and returns the lanes that changed.
func (m *Medium) setBusy(b *block, busy uint64) uint64 {
	changed := b.busy ^ busy&b.live
	if changed == 0 {
		return 0
	}
	if ending := changed & b.busy & b.keepsBursts; ending != 0 {
		m.noteBursts(b, ending)
	}
	b.busy ^= changed
	lanes.Toggle(&b.since, &b.busyTime, changed, uint32(m.clock.Now()))
	return changed
}

// tell reports carrier changes to the MACs that want them.
func (m *Medium) tell(b *block, changed uint64) {
	for lane := range lanes.Each(changed & b.wants[wantCarrier]) {
		b.listeners[lane].CarrierChanged(lanes.Has(b.busy, lane))
	}
}
