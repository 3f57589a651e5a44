package sidelink

import (
	"math"

	"github.com/v2xbridge/v2xbridge/sim"
)

// load is what a station knows of the channel's load and of its own share of it.
type load struct {
	busy      int     // subchannel-slots, not counting those in its block's counter
	measured  int     // busy, when the ratio was last measured
	busyRatio float64 // CBR over the last 100 ms

	credit     float64 // packets that its beacons may send at once
	copies     int     // that it can afford of each packet of the present beacon
	lastBeacon int     // the slot in which that was handed down
	heldBack   bool    // the limit refused a packet for which there was credit

	reported, reportedAt sim.Time // by BusyTime
}

// laneCounter counts in 64 lanes at once: word i holds bit i of every lane's count.
type laneCounter struct {
	planes [48]uint64
	height int
}

func (c *laneCounter) add(lanes uint64) {
	i := 0
	for ; lanes != 0; i++ {
		c.planes[i], lanes = c.planes[i]^lanes, c.planes[i]&lanes
	}
	c.height = max(c.height, i)
}

func (c *laneCounter) count(lane int) (n int) {
	for i, plane := range c.planes[:c.height] {
		n |= int(plane>>lane&1) << i
	}
	return n
}

func (st *station) busyCount() int { return st.busy + st.block.busy.count(st.lane) }

// BusyTime implements network.Port. Its share of the time is the share of the pool's subchannel-slots that were busy.
func (st *station) BusyTime() sim.Time {
	p := st.pool
	now, total := p.clock.Now(), sim.Time(float64(st.busyCount())*float64(p.slot)/p.capacity())
	// A slot counts all at once, and must not make a short span more than busy.
	st.reported, st.reportedAt = min(total, st.reported+now-st.reportedAt), now
	return st.reported
}

// measureLoad updates the channel busy ratio (CBR) at the start of a slot. It is called every 100 ms.
func (st *station) measureLoad(slot int) {
	p := st.pool
	if slots := min(p.slots(tenth), slot-st.joined); slots > 0 && st.rules.Limits != "none" {
		count := st.busyCount()
		st.busyRatio, st.measured = float64(count-st.measured)/(float64(slots)*p.capacity()), count
	}
	if slot%p.second == 0 && slot-st.joined >= p.second {
		occupied := 0
		for _, u := range st.used {
			if u.slot >= slot-p.second {
				occupied += u.width
			}
		}
		st.upper.Observe("channel_occupancy_ratio", float64(occupied)/(float64(p.second)*p.capacity()))
	}
}

// occupancyLimit returns the highest channel occupancy ratio (CR) that a priority and all lower ones may have together.
func occupancyLimit(table string, busyRatio float64, priority int) float64 {
	none := math.Inf(1)
	if table == "sae" { // the limits of safety messages, whose priority is 5
		switch {
		case priority < 5:
			return none
		case busyRatio <= 0.3:
			return 0.08
		case busyRatio <= 0.65:
			return 0.03
		}
		return 0.015
	}
	column := priority / 3 // priorities 1 and 2, 3 to 5, and 6 to 8
	switch {
	case busyRatio <= 0.3:
		return none
	case busyRatio <= 0.65:
		return [...]float64{none, 0.03, 0.02}[column]
	case busyRatio <= 0.8:
		return [...]float64{0.02, 0.006, 0.004}[column]
	}
	return [...]float64{0.02, 0.003, 0.002}[column]
}

// permitted returns how many of a packet's copies the station may send (TS 36.213, clause 14.1.1.4B;
// TS 38.214, clause 8.1.6). The standards leave the means open. Here copies go first, and then packets.
func (st *station) permitted(p *packet) int {
	copies := len(p.resources)
	if st.rules.Limits == "none" {
		return copies
	}
	if p.message.Beacon {
		copies = st.paced(p)
	}
	n := 0
	for n < copies && st.withinLimits(p, n+1) {
		n++
	}
	if p.message.Beacon {
		st.credit, st.heldBack = st.credit-oneIf(n > 0), n == 0 && copies > 0
	}
	return n
}

// withinLimits reports whether so many of a packet's copies keep the CR within the limit of its priority and of each higher one.
func (st *station) withinLimits(p *packet, copies int) bool {
	for k := 1; k <= p.priority; k++ {
		if float64(st.occupied(k, p.resources[copies-1].slot)+copies*p.format.width) > st.allowance(k) {
			return false
		}
	}
	return true
}

// allowance returns the subchannel-slots that a priority and all lower ones may take in a second.
func (st *station) allowance(priority int) float64 {
	return occupancyLimit(st.rules.Limits, st.busyRatio, priority)*float64(st.pool.second)*st.pool.capacity() + slack
}

// slack keeps the rounding of a limit from refusing what meets it exactly.
const slack = 1e-9

// paced spreads the beacons that the limit takes away evenly. The limit alone
// would pass all until the second's share was spent, and then none.
func (st *station) paced(p *packet) int {
	now, parts := st.pool.now(), float64(st.rules.parts)
	if p.message.Part == 0 {
		perSecond := math.Floor(min(st.allowance(p.priority)/float64(p.format.width), float64(st.pool.second)))
		earned := perSecond * float64(now-st.lastBeacon) / float64(st.pool.second)
		st.credit = min(st.credit+earned, parts+oneIf(!st.heldBack)) // to catch up would bunch the packets
		st.copies, st.lastBeacon = max(1, int(earned/parts+slack)), now
	}
	if st.credit+slack < 1 {
		return 0
	}
	return min(len(p.resources), st.copies)
}

// occupied returns the subchannel-slots of a priority and all lower ones
// that the station has used or booked, from a second before a slot on.
func (st *station) occupied(priority, slot int) (n int) {
	from := slot - st.pool.second
	for _, u := range st.used {
		if u.priority >= priority && u.slot > from {
			n += u.width
		}
	}
	for _, p := range st.packets {
		for _, r := range p.resources[p.sent:] {
			if p.priority >= priority && r.slot > max(from, st.pool.begun) {
				n += p.format.width
			}
		}
	}
	return n
}
