package dot11

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// calendar is the slots that a block's radios have heard announced.
type calendar struct {
	first int    // the number of the first page's frame
	pages []page // nil for a frame without announcements
}

// page is one frame: for each slot, the radios that know it to be taken. Those of
// the lower 32 lanes come first, in as many rows as the slots need, and then the upper.
type page []simd.Words

// formerCalendar is that of a block that a radio was in before the layout changed.
type formerCalendar struct {
	*calendar
	lane int
}

// NewCalendar implements network.CalendarRadio. All radios that keep a calendar have the same frames.
func (r *Radio) NewCalendar(s network.Slotting, read func(uint32) (int, int)) network.Calendar {
	p := r.phy
	if p.exact || p.slotting != nil && *p.slotting != s {
		return nil
	}
	p.slotting, p.readTag = &s, read
	return (*radioCalendar)(r)
}

// radioCalendar implements network.Calendar.
type radioCalendar Radio

func (r *radioCalendar) Announced(slots []uint64, frame int) {
	clear(slots)
	r.block.calendar.join(slots, frame, r.lane)
	for _, c := range r.formerCalendars {
		c.join(slots, frame, c.lane)
	}
}

func (c *calendar) join(slots []uint64, frame, lane int) {
	if i := frame - c.first; uint(i) < uint(len(c.pages)) && c.pages[i] != nil {
		rows := c.pages[i][lane/32*len(slots):][:len(slots)]
		prefetch.Slice(rows)
		for row := range rows {
			slots[row] |= withBit(&rows[row], 1<<(lane%32))
		}
	}
}

// withBitLoop returns the words that have a bit set.
//
//simd:kernel
func withBitLoop(words *simd.Words, bit uint32) (set uint64) {
	for i := range words {
		set |= simd.Bit(words[i]&bit != 0) << i
	}
	return set
}

// keepCalendar lets a radio that is about to change blocks still find what it noted in this one.
func (r *Radio) keepCalendar() {
	if s := r.phy.slotting; s != nil {
		now := int(r.phy.clock.Now() / s.Frame)
		r.formerCalendars = slices.DeleteFunc(append(r.formerCalendars, formerCalendar{r.block.calendar, r.lane}), func(c formerCalendar) bool {
			c.turnTo(now, r.phy)
			return len(c.pages) == 0
		})
	}
}

// turnTo drops the pages before a frame.
func (c *calendar) turnTo(frame int, p *PHY) {
	if frame == c.first {
		return
	}
	past := min(frame-c.first, len(c.pages))
	for _, old := range c.pages[:past] {
		if old != nil {
			p.sparePages = append(p.sparePages, old)
		}
	}
	c.first, c.pages = frame, slices.Delete(c.pages, 0, past)
}

// noteAnnounced notes what the frame announces, wherever it was decoded.
func (t *transmission) noteAnnounced() {
	p := t.phy
	slot, period := p.readTag(t.frame.Tag)
	if slot >= p.slotting.Slots {
		return
	}
	now, rows := int(t.end/p.slotting.Frame), (p.slotting.Slots+63)/64
	for i := range t.receptions {
		if c, decoded := t.receptions[i].block.calendar, t.receptions[i].fates[network.Received]; decoded != 0 {
			c.turnTo(now, p)
			for ahead := range p.slotting.Repeats(period) {
				page := c.page(ahead, 2*rows, p)
				page[slot/64][slot%64] |= uint32(decoded)
				page[rows+slot/64][slot%64] |= uint32(decoded >> 32)
			}
		}
	}
}

// page returns the page at a place, and adds an empty one if there is none.
func (c *calendar) page(i, rows int, p *PHY) page {
	if i >= len(c.pages) {
		c.pages = append(c.pages, make([]page, i+1-len(c.pages))...)
	}
	switch {
	case c.pages[i] != nil:
	case len(p.sparePages) > 0:
		c.pages[i] = pop(&p.sparePages)
		clear(c.pages[i])
	default:
		c.pages[i] = make(page, rows)
	}
	return c.pages[i]
}
