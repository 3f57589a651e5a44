package dtdma

// information is what a packet says besides its payload (figure 1): two bits for
// each slot, about its last occurrence, and the sender's period.
//
//	       used  failed  collided
//	FREE     0     0        0
//	ACK      1     0        0
//	NACK     1     1        0
//	RTC      1     1        1
//
// A FREE slot whose owner has announced its next occurrence is reported as ACK, so
// that nodes two hops away keep off it too.
type information struct {
	used, failed, collided slotSet

	at     instant // which a receiver knows from its own clock
	period int     // in frames; 0 if the sender has no plan to use the slot again
}

// instant is one occurrence of a slot.
type instant struct{ frame, slot int }

const (
	// horizon is how many frames of announcements a view keeps, the present included.
	horizon = 64
	// quarters is into how many parts a frame's reports are sorted, so that old ones expire by parts.
	quarters = 4
)

// view is what one node knows about the slots.
type view struct {
	slots int
	now   instant
	// What it observed itself, by frame: packets decoded, failed alone, and collided.
	decoded, noisy, collided ring
	announced                ring // slots that neighbours will use, by frame
	reported                 ring // slots that neighbours call used, by quarter of a frame
	scratch                  []slotSet
}

func newView(slots int, now instant) view {
	v := view{slots: slots, now: now, scratch: newSets(2, slots)}
	v.decoded, v.noisy, v.collided = newRing(2, slots, now.frame), newRing(2, slots, now.frame), newRing(2, slots, now.frame)
	v.announced, v.reported = newRing(horizon, slots, now.frame+horizon-1), newRing(2*quarters, slots, v.quarter())
	return v
}

func (v *view) quarter() int { return v.now.frame*quarters + v.now.slot*quarters/v.slots }

// advance forgets what has become too old.
func (v *view) advance(now instant) {
	if now.frame != v.now.frame {
		v.decoded.advance(now.frame)
		v.noisy.advance(now.frame)
		v.collided.advance(now.frame)
		v.announced.advance(now.frame + horizon - 1)
	}
	v.now = now
}

// hear takes in a decoded packet. Its sender's slot is protected one period on,
// and two, in case the sender doubles the period.
func (v *view) hear(fi *information, quarter int) {
	v.advance(fi.at)
	v.decoded.at(fi.at.frame).add(fi.at.slot)
	v.reported.advance(quarter)
	v.reported.at(quarter).join(fi.used)
	for ahead := fi.period; ahead > 0 && ahead <= 2*fi.period && ahead < horizon; ahead += fi.period {
		v.announced.at(fi.at.frame + ahead).add(fi.at.slot)
	}
}

// miss takes in a packet that was detected and not decoded.
func (v *view) miss(at instant, collision bool) {
	v.advance(at)
	if collision {
		v.collided.at(at.frame).add(at.slot)
	} else {
		v.noisy.at(at.frame).add(at.slot)
	}
}

// last sets s to a ring's slots at their last occurrence.
func (v *view) last(s slotSet, r *ring) {
	s.splice(r.at(v.now.frame), r.at(v.now.frame-1), v.now.slot)
}

// next sets s to the slots announced for their next occurrence, that many frames later.
func (v *view) next(s slotSet, later int) {
	s.splice(v.announced.at(v.now.frame+later+1), v.announced.at(v.now.frame+later), min(v.now.slot+1, v.slots))
}

// describe fills in the slots of fi, and returns the slot use R_S (equation 2).
func (v *view) describe(fi *information) float64 {
	v.last(fi.used, &v.decoded)
	v.last(fi.failed, &v.noisy)
	v.last(fi.collided, &v.collided)
	for i, decoded := range fi.used { // a packet captured from a collision is still an ACK
		fi.collided[i] &^= decoded
		fi.failed[i] = fi.failed[i]&^decoded | fi.collided[i]
		fi.used[i] |= fi.failed[i]
	}
	use := float64(fi.used.count()) / float64(v.slots)
	v.next(v.scratch[0], 0)
	fi.used.join(v.scratch[0])
	return use
}

// degree says how much counts against a slot.
type degree int

const (
	anyone     degree = iota // what it observed, what neighbours announced, and what they reported (control 1)
	neighbours               // the first two only
	nobody
)

// taken returns the slots that are not free at their next occurrence, that many
// frames later. The set is valid until the next call.
func (v *view) taken(later int, by degree) slotSet {
	set, part := v.scratch[0], v.scratch[1]
	clear(set)
	if by == nobody {
		return set
	}
	v.next(set, later)
	for _, observed := range [...]*ring{&v.decoded, &v.noisy, &v.collided} {
		v.last(part, observed)
		set.join(part)
	}
	if by == anyone {
		v.reported.advance(v.quarter())
		for age := range quarters + 1 {
			set.join(v.reported.at(v.quarter() - age))
		}
	}
	return set
}
