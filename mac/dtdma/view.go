package dtdma

// information is what a packet says besides its payload (figure 1): the sender's
// period, and two bits for each slot, kept here as three sets.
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

	at     instant // which a receiver knows from its own clock
	period int16   // in frames; 0 if the sender has no plan to use the slot again
}

// instant is one occurrence of a slot.
type instant struct {
	frame int32
	slot  int16
}

// within reports whether i is the last occurrence of its slot before now.
func (i instant) within(now instant) bool {
	return i.frame == now.frame || i.frame == now.frame-1 && i.slot >= now.slot
}

// observation is a packet that a node detected.
type observation struct {
	// fi is nil unless it was decoded. Its sender leaves it alone for two frames.
	fi *information
	instant
	period int16 // or, without fi, 1 for a collision
}

// horizon is how many frames of announcements a view keeps, the present included.
const horizon = 64

// view is what one node knows about the slots. A node hears hundreds of packets
// for each that it sends, so hearing only takes a note, and sets are made on demand.
type view struct {
	notes    []observation // oldest first; at least those of the last frame
	digested int           // notes whose periods are in announced

	slots     int
	now       instant
	announced ring // slots that neighbours will use, by frame
	scratch   []slotSet
}

func newView(slots int, now instant) view {
	return view{slots: slots, now: now, scratch: newSets(2, slots), announced: newRing(horizon, slots, int(now.frame)+horizon-1)}
}

func (v *view) note(o observation) {
	if len(v.notes) == cap(v.notes) {
		v.advance(o.instant)
		if 2*len(v.notes) >= cap(v.notes) {
			v.notes = append(make([]observation, 0, 2*len(v.notes)+16), v.notes...)
		}
	}
	v.notes = append(v.notes, o)
}

// advance brings the view up to now. A decoded packet protects its slot one period
// on, and two, in case its sender doubles the period.
func (v *view) advance(now instant) {
	v.now = now
	v.announced.advance(int(now.frame) + horizon - 1)
	for _, o := range v.notes[v.digested:] {
		for ahead := int(o.period); o.fi != nil && 0 < ahead && ahead <= 2*int(o.period) && ahead < horizon; ahead += int(o.period) {
			if frame := int(o.frame) + ahead; frame >= int(now.frame) {
				v.announced.at(frame).add(int(o.slot))
			}
		}
	}
	old := 0
	for old < len(v.notes) && !v.notes[old].within(now) {
		old++
	}
	v.notes = v.notes[:copy(v.notes, v.notes[old:])]
	v.digested = len(v.notes)
}

// next sets s to the slots announced for their next occurrence, that many frames later.
func (v *view) next(s slotSet, later int) {
	frame := int(v.now.frame) + later
	s.splice(v.announced.at(frame+1), v.announced.at(frame), min(int(v.now.slot)+1, v.slots))
}

// use returns R_S (equation 2): the share of slots in which it detected a packet in the last frame.
func (v *view) use() float64 {
	used := 0
	for i, o := range v.notes {
		if i == 0 || o.instant != v.notes[i-1].instant {
			used++
		}
	}
	return float64(used) / float64(v.slots)
}

// describe fills in the slots of fi.
func (v *view) describe(fi *information) {
	decoded := v.scratch[0]
	clear(decoded)
	clear(fi.failed)
	clear(fi.collided)
	for _, o := range v.notes {
		switch {
		case o.fi != nil:
			decoded.add(int(o.slot))
		case o.period != 0:
			fi.collided.add(int(o.slot))
		default:
			fi.failed.add(int(o.slot))
		}
	}
	v.next(fi.used, 0)
	for i := range decoded { // a packet captured from a collision is no failure
		fi.collided[i] &^= decoded[i]
		fi.failed[i] = fi.failed[i]&^decoded[i] | fi.collided[i]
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
	set := v.scratch[1]
	if clear(set); by == nobody {
		return set
	}
	v.next(set, later)
	for _, o := range v.notes {
		if o.fi == nil {
			set.add(int(o.slot))
		} else if by == anyone {
			set.join(o.fi.used)
		}
	}
	return set
}
