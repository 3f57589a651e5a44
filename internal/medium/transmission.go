package medium

import (
	"slices"
	"time"
	"unsafe"

	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// detectionDelay is how long a new frame goes unsensed. Frames that start within
// it collide, and a receiver locks on the strongest.
const detectionDelay = 4 * time.Microsecond

// present is less than the power of any signal.
var present = lanes.Floats(slices.Repeat([]float32{1e-30}, lanes.Count))

// transmission is a frame, or the tones of one instant, while it is on the air.
type transmission struct {
	medium     *Medium
	timer      *sim.Timer
	senders    []*Radio
	parts      []*part
	start, end sim.Time
	sensed     bool

	frame phy.Frame
	curve *curve // nil for tones
	key   sim.Key
}

// part is a transmission in one block.
type part struct {
	power *lanes.Floats
	of    *transmission
	block *block
	marks
	harms [lanes.Count]harm // in the lanes of harmed
}

type harm struct {
	hazard float32 // −ln of the chance of decoding
	peak   float32 // of all power on the air
}

type marks struct {
	held    uint64 // locked on it
	harmed  uint64 // held, and at risk
	doomed  uint64 // harmed beyond hope
	hidden  uint64 // where its worst interferer was hidden from its sender
	crowded uint64 // where other energy, enough to sense, overlapped it
	changed uint64 // carriers that its end changed
	fates   network.Fates
}

func (m *Medium) begin(start, length sim.Time) *transmission {
	if len(m.spare) == 0 {
		t := &transmission{medium: m}
		t.timer = m.clock.NewTimer(t.step)
		m.all, m.spare = append(m.all, t), append(m.spare, t)
	}
	t := pop(&m.spare)
	t.start, t.end, t.sensed, t.curve = start, start+length, false, nil
	return t
}

func pop[T any](s *[]T) T {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}

// newPart adds a part whose power the caller fills in.
func (m *Medium) newPart(t *transmission, b *block) *part {
	if len(m.parts) == 0 {
		m.parts = append(m.parts, &part{power: new(lanes.Floats)})
	}
	p := pop(&m.parts)
	p.of, p.block, p.marks = t, b, marks{}
	t.parts = append(t.parts, p)
	return p
}

// partOf returns t's part in b, adding a silent one if there is none.
func (m *Medium) partOf(t *transmission, b *block) *part {
	for _, p := range t.parts {
		if p.block == b {
			return p
		}
	}
	p := m.newPart(t, b)
	*p.power = lanes.Floats{}
	return p
}

// carry copies one lane of another part.
func (p *part) carry(lane int, from *part, fromLane int) {
	p.power[lane], p.harms[lane] = from.power[fromLane], from.harms[fromLane]
	carry(&p.held, lane, from.held, fromLane)
	carry(&p.harmed, lane, from.harmed, fromLane)
	carry(&p.doomed, lane, from.doomed, fromLane)
	carry(&p.hidden, lane, from.hidden, fromLane)
	carry(&p.crowded, lane, from.crowded, fromLane)
	for fate := range p.fates {
		carry(&p.fates[fate], lane, from.fates[fate], fromLane)
	}
}

// radiate adds the transmission's energy to the medium.
func (t *transmission) radiate() {
	for _, p := range t.parts {
		b := p.block
		t.medium.judge(b)
		lanes.Add(&b.energy, &b.level, p.power)
		b.parts = append(b.parts, p)
	}
}

func (t *transmission) step() {
	if t.sensed {
		t.finish()
		return
	}
	m := t.medium
	if t.curve == nil {
		t.sound()
	}
	t.sensed = true
	t.timer.Set(t.end)
	for _, p := range t.parts {
		b := p.block
		if t.curve != nil {
			m.decoder.lock(p)
		}
		sensing := lanes.AtLeast(&b.level, &b.sense) &^ b.busy
		if sensing != 0 && slices.ContainsFunc(b.parts, func(o *part) bool { return !o.of.sensed }) {
			sensing &= lanes.AtLeast(p.power, &present) // the others sense a newer frame in its own time
		}
		m.tell(b, m.setBusy(b, b.busy|b.locked|sensing))
	}
}

// finish takes the transmission off the air. The MACs hear of it only when the
// whole medium is up to date: first receptions, then carrier changes, then Sent.
func (t *transmission) finish() {
	m := t.medium
	for _, r := range t.senders {
		if r.block != nil {
			r.block.sending &^= 1 << r.lane
		}
	}
	for _, p := range t.parts {
		m.judge(p.block) // first everywhere: blame looks for t in other blocks
	}
	for _, p := range t.parts {
		b := p.block
		b.locked &^= p.held
		b.parts[slices.Index(b.parts, p)] = b.parts[len(b.parts)-1]
		b.parts = b.parts[:len(b.parts)-1]
		busy := b.sending | b.locked
		if len(b.parts) == 0 {
			b.energy, b.level = lanes.Sums{}, lanes.Floats{}
		} else {
			lanes.Subtract(&b.energy, &b.level, p.power)
			busy |= b.busy & lanes.AtLeast(&b.level, &b.sense)
		}
		p.changed = m.setBusy(b, busy)
	}
	if t.curve != nil {
		t.deliver()
	}
	for _, p := range t.parts {
		m.tell(p.block, p.changed)
	}
	if t.curve != nil && t.senders[0].block != nil {
		t.senders[0].listener.Sent()
	}
	m.parts = append(m.parts, t.parts...)
	t.parts, t.senders = t.parts[:0], t.senders[:0]
	m.spare = append(m.spare, t)
}

// reachOf returns t's part among those on the air in b, or nil.
func (m *Medium) reachOf(t *transmission, b *block) *part {
	for _, p := range b.parts {
		if p.of == t {
			return p
		}
	}
	return nil
}

// deliver decides the frame's fates, and tells the MACs and the run.
func (t *transmission) deliver() {
	m := t.medium
	heard := m.report.Heard[:0]
	for _, p := range t.parts {
		b := p.block
		m.decoder.decide(p)
		if told := p.fates.Any() & (b.wants[wantReceptions] | b.wants[wantMisses]); told != 0 {
			lanes.Prefetch(&b.macs, told)
			lanes.Prefetch((*[lanes.Count]unsafe.Pointer)(unsafe.Pointer(&b.radios)), told)
		}
	}
	for _, p := range t.parts {
		b := p.block
		if p.fates.Any() == 0 {
			continue
		}
		heard = append(heard, network.Heard{Block: b.index, Fates: p.fates, Power: p.power})
		detected, decoded := p.fates.Any()&^p.fates[network.Sending], p.fates[network.Received]
		crowded := (p.crowded | p.fates[network.Locked]) &^ decoded
		if detected&b.keepsFrames != 0 {
			b.frames.add(entry[detection]{t.end, detected, detection{t.frame.Header, decoded, crowded, t.frame.Tag}}, m.frameSpan)
		}
		for lane := range lanes.Each(decoded & b.wants[wantReceptions]) {
			b.listeners[lane].Received(&t.frame, phy.Signal{Start: t.start, End: t.end, Milliwatts: p.power[lane]})
		}
		for lane := range lanes.Each(detected &^ decoded & b.wants[wantMisses]) {
			b.listeners[lane].Missed(lanes.Has(crowded, lane))
		}
	}
	m.report = network.Report{Sender: t.senders[0].node, Frame: t.frame, Start: t.start, End: t.end, Heard: heard}
	m.ended(&m.report)
}
