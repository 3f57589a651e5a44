package dtdma

import (
	"github.com/v2xbridge/v2xbridge/mac/assist"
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

// tag is the rest of a packet's header: its slot, and the sender's period in frames, which is 0
// if it has no plan to use the slot again. It leaves the low bits to other MACs on the channel.
func tag(slot, period int) uint32 { return uint32(slot<<20 | period<<12) }

func untag(t uint32) (slot, period int) { return int(t >> 20), int(t >> 12 & 0xff) }

// instant is one occurrence of a slot.
type instant struct {
	frame int32
	slot  int16
}

// view is what one node knows about the slots.
type view struct {
	slots      int
	now        instant
	frameStart sim.Time
	announced  assist.Reservations // slots that neighbours will use, by frame

	// The last frame, as of the last look.
	heard                     []phy.Detection // its packets; the radio reuses the list after the event
	decoded, missed, collided slotSet         // collided lies within missed
	neighbours                slotSet         // what reported returns, once joined
	joined                    bool
	scratch, second           slotSet
}

func newView(slots int, announced assist.Reservations) view {
	sets := newSets(6, slots)
	return view{
		slots: slots, announced: announced,
		decoded: sets[0], missed: sets[1], collided: sets[2], neighbours: sets[3], scratch: sets[4], second: sets[5],
	}
}

// look takes in the packets of the last frame.
func (v *view) look(now instant, heard []phy.Detection, frameLength, slotLength sim.Time) {
	v.now, v.frameStart, v.heard, v.joined = now, sim.Time(now.frame)*frameLength, heard, false
	clear(v.decoded)
	clear(v.missed)
	clear(v.collided)
	for i := range heard {
		d := &heard[i]
		if _, packet := d.Header.(*information); packet {
			slot, _ := untag(d.Tag)
			v.decoded.add(slot)
			continue
		}
		slot := int(d.End % frameLength / slotLength)
		if d.Decoded || slot >= v.slots { // another MAC's frame, which may end in the idle tail
			continue
		}
		v.missed.add(slot)
		if d.Collision {
			v.collided.add(slot)
		}
	}
}

// reports returns what some packets say of a slot. It looks no further than an RTC.
func reports(heard []phy.Detection, slot int) (nack, rtc bool) {
	for i := range heard {
		if fi, decoded := heard[i].Header.(*information); decoded && fi.failed.has(slot) {
			if fi.collided.has(slot) {
				return nack, true
			}
			nack = true
		}
	}
	return nack, false
}

// number counts the occurrences of slots up to the present one.
func (v *view) number() int { return int(v.now.frame)*v.slots + min(int(v.now.slot), v.slots-1) }

// next sets s to the slots announced for their next occurrence, that many frames later.
func (v *view) next(s slotSet, later int) {
	frame := int(v.now.frame) + later
	v.announced.Reserved(s, frame)
	v.announced.Reserved(v.second, frame+1)
	s.splice(v.second, s, min(int(v.now.slot)+1, v.slots))
}

// announcedNow reports whether a neighbour has announced a slot of the present frame.
func (v *view) announcedNow(slot int) bool {
	v.announced.Reserved(v.scratch, int(v.now.frame))
	return v.scratch.has(slot)
}

// use returns the share of slots that were not free in the last frame. By anyone it is R_S
// (equation 2), since the paper finds free slots from the received frame information too.
func (v *view) use(by degree) float64 {
	copy(v.scratch, v.decoded)
	v.scratch.join(v.missed)
	if by == anyone {
		v.scratch.join(v.reported())
	}
	return float64(v.scratch.count()) / float64(v.slots)
}

// reported returns the slots that the last frame's information marks as other than FREE.
func (v *view) reported() slotSet {
	if !v.joined {
		v.joined = true
		clear(v.neighbours)
		for i := range v.heard {
			if fi, decoded := v.heard[i].Header.(*information); decoded {
				v.neighbours.join(fi.used)
			}
		}
	}
	return v.neighbours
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

// taken returns the slots that are not free at their next occurrence, that many frames later, or whose
// occurrence is more than left slots away. The set is valid until the next call.
//
// If timed, frame information counts only against the occurrence that it describes. Otherwise
// it counts against every one, which is right where owners send in every frame.
func (v *view) taken(later, left int, by degree, timed bool) slotSet {
	set := v.scratch
	clear(set)
	if by != nobody {
		v.next(set, later)
	}
	if by != nobody && later == 0 {
		set.join(v.missed)
	}
	if by == anyone && !timed {
		set.join(v.reported())
	} else if by == anyone && later == 0 {
		v.joinForeseen(set)
	}
	v.addAhead(set, left-later*v.slots, v.slots)
	return set
}

// addAhead adds the slots whose next occurrence is more than from slots away, and at most to.
func (v *view) addAhead(s slotSet, from, to int) {
	first := min(int(v.now.slot), v.slots-1) + 1
	s.addRun(first+from, min(first+to, v.slots))
	s.addRun(max(first+from-v.slots, 0), first+to-v.slots)
}

// joinForeseen adds the slots that frame information marks for their next occurrence. A packet
// describes the frame that follows it, so the older it is, the less of that is still to come.
func (v *view) joinForeseen(s slotSet) {
	described, reach, now := v.second, 0, v.number()
	clear(described)
	for i := range v.heard {
		d := &v.heard[i]
		if fi, decoded := d.Header.(*information); decoded {
			slot, _ := untag(d.Tag)
			ahead := slot + int(v.now.frame)*v.slots - now
			if d.End >= v.frameStart {
				ahead += v.slots
			}
			v.addAhead(described, reach, ahead)
			reach = max(reach, ahead)
			for word, used := range fi.used[:len(s)] {
				s[word] |= used & described[word]
			}
		}
	}
}

// takenNow reports whether a neighbour, or the frame information of one, has the present occurrence of a slot as taken.
func (v *view) takenNow(slot int) bool {
	for i := range v.heard {
		if fi, decoded := v.heard[i].Header.(*information); decoded && fi.used.has(slot) {
			return true
		}
	}
	return v.announcedNow(slot)
}
