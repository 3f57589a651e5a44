package sidelink

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// history is the SCIs that the stations of a pool have decoded. It is written a block at a time, and a station
// reads its own lane when it selects. Powers are rounded to 0.02 dB, which halves the memory, unless they must be exact.
//
// Nothing is moved when the world numbers its nodes again. Each slot is marked with
// its epoch, the count of layouts so far, and a station knows its index in recent epochs.
type history struct {
	exact      bool
	live, free []*slotSCIs
	expires    int // no record of live is past before this slot
	// until is, for each priority, the last slot that any of its SCIs bears on.
	until [lowestPriority + 1]int
	found []foundSCI
}

// sci is the control message of one transmission.
type sci struct {
	named           [3]namedResource // its own and those of other copies, in order of time
	count           uint8            // of named
	width, priority uint8
	interval        uint16  // in slots; 0 if it reserves nothing for a later packet
	rsrpShare       float32 // of the received power that is in one subcarrier of the data
}

// namedResource is a resource, counted from the slot of the SCI that names it.
type namedResource struct {
	offset     int8
	subchannel uint8
}

// reach returns how many slots ahead the SCI reserves something, not counting the repeats of a short interval.
func (c *sci) reach() int { return int(c.named[c.count-1].offset) + int(c.interval) }

// slotSCIs is the SCIs of one slot that reserve something, and who decoded them.
type slotSCIs struct {
	slot, epoch int
	until       int     // when all that they reserve is past
	starts      []int32 // of each block's part of decoded, and last its end
	decoded     []decodedSCI
	power       []simd.Halves // for each of decoded
	exact       []simd.Floats // in place of power
}

type decodedSCI struct {
	lanes uint64
	sci
}

// foundSCI is one that the selecting station has decoded.
type foundSCI struct {
	*sci
	slot  int
	word  *uint32 // that holds its power
	shift uint32
	rsrp  float32
}

// openSCIs returns an empty record of a slot. Now and then it forgets those that no longer matter.
func (h *history) openSCIs(slot, epoch int) *slotSCIs {
	if slot >= h.expires {
		h.expires = slot + 16
		h.live = slices.DeleteFunc(h.live, func(s *slotSCIs) bool {
			if s.until < slot {
				h.free = append(h.free, s)
			}
			return s.until < slot
		})
	}
	s := take(&h.free)
	*s = slotSCIs{slot: slot, epoch: epoch, starts: append(s.starts[:0], 0), decoded: s.decoded[:0], power: s.power[:0], exact: s.exact[:0]}
	h.live = append(h.live, s)
	return s
}

// take returns a free value, or a new one.
func take[T any](free *[]*T) *T {
	last := len(*free) - 1
	if last < 0 {
		return new(T)
	}
	v := (*free)[last]
	*free = (*free)[:last]
	return v
}

// note records that some lanes of the present block have decoded an SCI.
func (h *history) note(s *slotSCIs, c *sci, lanes uint64, power *simd.Floats) {
	until := s.slot + c.reach()
	s.until, h.until[c.priority] = max(s.until, until), max(h.until[c.priority], until)
	s.decoded = append(s.decoded, decodedSCI{lanes, *c})
	if h.exact {
		s.exact = append(s.exact, *power)
		return
	}
	s.power = slices.Grow(s.power, 1)[:len(s.power)+1]
	simd.Halve(&s.power[len(s.power)-1], power)
}

func (s *slotSCIs) nextBlock() { s.starts = append(s.starts, int32(len(s.decoded))) }

// inForce reports whether some SCI of a priority, or a higher one, may still reserve something.
func (h *history) inForce(priority, now int) bool { return slices.Max(h.until[:priority+1]) >= now }

// decodedBy returns the SCIs that a station has decoded in some slots. The list is valid until the next call.
func (h *history) decodedBy(st *station, oldest, newest int) []foundSCI {
	found := h.found[:0]
	for _, past := range h.live {
		if past.slot < oldest || past.slot > newest {
			continue
		}
		block, lane := simd.Split(st.indexIn(past.epoch))
		for i := past.starts[block]; i < past.starts[block+1]; i++ {
			if d := &past.decoded[i]; simd.Has(d.lanes, lane) && h.exact {
				found = append(found, foundSCI{sci: &d.sci, slot: past.slot, rsrp: past.exact[i][lane] * d.rsrpShare})
			} else if simd.Has(d.lanes, lane) {
				found = append(found, foundSCI{sci: &d.sci, slot: past.slot, word: &past.power[i][lane%32], shift: uint32(lane / 32 * 16)})
			}
		}
	}
	for i := 0; i < len(found) && !h.exact; i++ { // by itself, so that the reads from memory overlap
		f := &found[i]
		f.rsrp = math.Float32frombits(*f.word<<(f.shift&16)&^0xffff) * f.rsrpShare
	}
	h.found = found
	return found
}
