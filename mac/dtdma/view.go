package dtdma

import (
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// information is what a packet says besides its payload (figure 1):
// two bits for each slot, kept here as three sets.
//
//	       used  failed  collided
//	FREE     0     0        0
//	ACK      1     0        0
//	NACK     1     1        0
//	RTC      1     1        1
//
// NACK and RTC are about a slot's last occurrence. ACK is for a slot whose owner
// has announced the next occurrence, so that nodes two hops away keep off it then.
// With periods of one frame that is every slot decoded in the last frame.
type information struct {
	used, failed, collided slotSet
}

// tag is the rest of a packet's header: its slot, and the sender's period
// in frames, which is 0 if it has no plan to use the slot again.
func tag(slot, period int) uint32 { return uint32(slot<<16 | period) }

func untag(t uint32) (slot, period int) { return int(t >> 16), int(t & 0xffff) }

// instant is one occurrence of a slot.
type instant struct {
	frame int32
	slot  int16
}

// horizon is how many frames of announcements a view keeps, the present included.
const horizon = 64

// view is what one node knows about the slots.
type view struct {
	slots     int
	now       instant
	announced ring // slots that neighbours will use, by frame

	// The last frame, as of the last look.
	heard                     []phy.Detection // its packets; the radio reuses the list after the event
	decoded, missed, collided slotSet         // collided lies within missed
	scratch                   slotSet
}

func newView(slots int, now instant) view {
	sets := newSets(4, slots)
	return view{
		slots: slots, now: now, announced: newRing(horizon, slots, int(now.frame)+horizon-1),
		decoded: sets[0], missed: sets[1], collided: sets[2], scratch: sets[3],
	}
}

// advance brings the view up to now, with the packets heard since it last did. A decoded
// packet protects its slot one period on, and two, in case its sender doubles the period.
func (v *view) advance(now instant, news []phy.Detection, frameLength sim.Time) {
	v.now = now
	v.announced.advance(int(now.frame) + horizon - 1)
	for i := range news {
		slot, period := untag(news[i].Tag)
		sent := int(news[i].End / frameLength)
		for ahead := period; 0 < ahead && ahead <= 2*period && ahead < horizon; ahead += period {
			if sent+ahead >= int(now.frame) {
				v.announced.at(sent + ahead).add(slot)
			}
		}
	}
}

// look takes in the packets of the last frame.
func (v *view) look(heard []phy.Detection, frameLength, slotLength sim.Time) {
	v.heard = heard
	clear(v.decoded)
	clear(v.missed)
	clear(v.collided)
	for i := range heard {
		d := &heard[i]
		if d.Decoded {
			slot, _ := untag(d.Tag)
			v.decoded.add(slot)
			continue
		}
		slot := int(d.End % frameLength / slotLength)
		if v.missed.add(slot); d.Collision {
			v.collided.add(slot)
		}
	}
}

// reports returns what the neighbours said of a slot in the last frame.
func (v *view) reports(slot int) (nack, rtc bool) {
	for i := range v.heard {
		if fi, decoded := v.heard[i].Header.(*information); decoded && fi.failed.has(slot) {
			if fi.collided.has(slot) {
				rtc = true
			} else {
				nack = true
			}
		}
	}
	return nack, rtc
}

// next sets s to the slots announced for their next occurrence, that many frames later.
func (v *view) next(s slotSet, later int) {
	frame := int(v.now.frame) + later
	s.splice(v.announced.at(frame+1), v.announced.at(frame), min(int(v.now.slot)+1, v.slots))
}

// use returns R_S (equation 2): the share of slots in which it detected a packet in the last frame.
func (v *view) use() float64 {
	copy(v.scratch, v.decoded)
	v.scratch.join(v.missed)
	return float64(v.scratch.count()) / float64(v.slots)
}

// describe fills in the slots of fi.
func (v *view) describe(fi *information) {
	v.next(fi.used, 0)
	for i, decoded := range v.decoded { // a packet captured from a collision is no failure
		fi.collided[i] = v.collided[i] &^ decoded
		fi.failed[i] = v.missed[i] &^ decoded
		fi.used[i] |= fi.failed[i]
	}
}

// degree says whose knowledge counts against a slot.
type degree int

const (
	anyone degree = iota // its own and its neighbours' frame information (control 1)
	itself
	nobody
)

// taken returns the slots that are not free at their next occurrence, that many
// frames later. The set is valid until the next call.
func (v *view) taken(later int, by degree) slotSet {
	set := v.scratch
	if clear(set); by == nobody {
		return set
	}
	v.next(set, later)
	set.join(v.missed)
	for i := 0; by == anyone && i < len(v.heard); i++ {
		if fi, decoded := v.heard[i].Header.(*information); decoded {
			set.join(fi.used)
		}
	}
	return set
}
