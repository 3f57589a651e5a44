package metrics

import (
	"math/bits"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/sim"
)

// collector gathers the metrics of one selection.
type collector struct {
	Selection
	filter

	bins               []bin
	counts, receptions []int32 // of the present message, by bin: expected and received
	audience           audience
	near               []int

	framesSent, framesReceived, framesObserved int64
	messages, dropped                          int64
	latency                                    histogram
	pairs                                      pairs
	load                                       load
	timeline                                   timeline
	sendTimes                                  sendTimes
	observed                                   map[string]*mean
}

// bin counts messages at the receivers in one range of distance.
type bin struct {
	expected, queue int64
	fates           [network.FateCount]int64
}

// audience is who was to get the present message, by block.
type audience []audienceBlock

type audienceBlock struct {
	distance           lanes.Floats
	bin                lanes.Words
	expected, received uint64
	known              uint64 // received by a pair that is being followed
	fates              *network.Fates
}

func newCollector(s Selection, groups []string) *collector {
	// Rounding can put a receiver just inside the range into one bin more.
	n := s.bins() + 1
	c := &collector{Selection: s, bins: make([]bin, n), counts: make([]int32, n), receptions: make([]int32, n), observed: map[string]*mean{}}
	c.filter, c.pairs = newFilter(&c.Settings, groups), newPairs(&c.Settings, n)
	return c
}

func (c *collector) record(r *record, heard []heard, seats *reseater) {
	view, seat := r.View, int(r.Seat)
	if view == nil {
		view, seat = r.present, int(r.senderSeat)
	}
	if !c.sends(r.sender, view, seat) {
		return
	}
	if r.sent {
		c.frame(r, heard)
	}
	if r.View != nil {
		c.message(r, heard, seats.view(r.View, r.present))
	}
}

func (c *collector) frame(r *record, heard []heard) {
	var received, observed int
	receivers := c.receivers(r.present)
	for i := range heard {
		h, chosen := &heard[i], ^uint64(0)
		if receivers != nil {
			chosen = receivers[h.block]
		}
		received += bits.OnesCount64(h.Fates[network.Received] & chosen)
		observed += bits.OnesCount64(h.Any() & chosen)
	}
	row := &c.timeline.open
	row.sent++
	row.received += int64(received)
	row.bytes += int64(received) * int64(r.Bytes)
	c.sendTimes.add(&c.Settings, r)

	at := r.start
	if r.View != nil {
		at = r.Time
	}
	if at >= c.WarmUp {
		c.framesSent++
		c.framesReceived += int64(received)
		c.framesObserved += int64(observed)
		c.load.bytes += int64(received) * int64(r.Bytes)
	}
}

// message counts a message at every receiver that was live, chosen and in range at its birth.
func (c *collector) message(r *record, heard []heard, view reseated) {
	if grow := max(len(view.Blocks), len(r.present.Blocks)) - len(c.audience); grow > 0 {
		c.audience = append(c.audience, make(audience, grow)...)
	}
	for i := range heard {
		if h := &heard[i]; h.block < view.blocks {
			c.audience[h.block].fates = &h.Fates
		}
	}
	expected, received := c.gather(r, view)
	c.timeline.open.expected += int64(expected)
	c.timeline.open.delivered += int64(received)
	if r.Time >= c.WarmUp {
		c.tally(r)
		c.latency.add(r.end-r.Time, int64(received))
		if r.Stream >= 0 && r.senderSeat >= 0 {
			c.pairs.add(r, c.audience[:view.blocks], c.near, c.counts, c.receptions)
		}
		clear(c.counts)
		clear(c.receptions)
	}
	for _, i := range c.near {
		a := &c.audience[i]
		a.expected, a.received, a.known = 0, 0, 0
	}
	for i := range heard {
		c.audience[heard[i].block].fates = nil
	}
}

// gather fills the audience's blocks that c.near lists.
func (c *collector) gather(r *record, view reseated) (expected, received int) {
	ruler := lanes.Ruler{Bin: float32(c.Bin), Range: float32(c.Range)}
	ruler.X, ruler.Y = r.View.Local(int(r.Seat))
	self := int(r.Seat)
	if view.View != r.View {
		self = slices.Index(view.Nodes, r.sender)
	}
	selfBlock, selfLane := lanes.Split(self)
	receivers := c.receivers(view.View)
	c.near = view.Near(c.near[:0], ruler.X, ruler.Y, ruler.Range)
	for _, i := range c.near {
		a, at := &c.audience[i], &view.Blocks[i]
		set := at.Live
		if receivers != nil {
			set = receivers[i]
		}
		if i == selfBlock {
			set &^= 1 << selfLane
		}
		if set == 0 {
			continue
		}
		set &= lanes.Measure(&a.distance, &a.bin, &at.X, &at.Y, &ruler)
		if c.Approaching != nil {
			set = c.approached(set, at, &ruler, sim.Direction(float64(r.Heading)))
		}
		a.expected = set
		if a.fates != nil {
			a.received = set & a.fates[network.Received]
		}
		expected += bits.OnesCount64(set)
		received += bits.OnesCount64(a.received)
	}
	return expected, received
}

func (c *collector) tally(r *record) {
	counts, bins := c.counts, c.bins
	for _, i := range c.near {
		a := &c.audience[i]
		lanes.Tally(counts, &a.bin, a.expected)
		if a.fates == nil {
			continue
		}
		lanes.Tally(c.receptions, &a.bin, a.received)
		for fate := network.Received + 1; fate < network.FateCount; fate++ {
			for lane := range lanes.Each(a.fates[fate] & a.expected) {
				bins[a.bin[lane]].fates[fate]++
			}
		}
	}
	for i, n := range counts {
		bins[i].expected += int64(n)
		bins[i].fates[network.Received] += int64(c.receptions[i])
	}
	c.messages++
	if !r.sent {
		c.dropped++
		for i, n := range counts {
			bins[i].queue += int64(n)
		}
	}
}

func (c *collector) observe(o *observation) {
	i, lane := lanes.Split(o.seat)
	if receivers := c.receivers(o.present); o.at < c.WarmUp || receivers != nil && !lanes.Has(receivers[i], lane) {
		return
	}
	if c.observed[o.name] == nil {
		c.observed[o.name] = new(mean)
	}
	c.observed[o.name].add(o.value, 1)
}

// filter decides who counts as a sender and as a receiver.
type filter struct {
	settings                     *Settings
	senderGroups, receiverGroups []bool // nil for all
	senderArea, receiverArea     *Area
	chosen                       map[*field.View][]uint64 // receivers by block, for recent views
}

func newFilter(s *Settings, groups []string) filter {
	pick := func(names []string) (picked []bool) {
		for i := 0; i < len(groups) && len(names) > 0; i++ {
			picked = append(picked, slices.Contains(names, groups[i]))
		}
		return picked
	}
	f := filter{settings: s, senderGroups: pick(s.Senders), receiverGroups: pick(s.Receivers), chosen: map[*field.View][]uint64{}}
	if a := s.Area; a != nil {
		if a.Of != "senders" {
			f.receiverArea = a
		}
		if a.Of == "senders" || a.Of == "both" {
			f.senderArea = a
		}
	}
	return f
}

func (f *filter) sends(n *field.Node, v *field.View, seat int) bool {
	return (f.senderGroups == nil || f.senderGroups[n.Group]) && (f.senderArea == nil || seat >= 0 && f.senderArea.contains(v.Pos(seat)))
}

// receivers returns the chosen live lanes of each block, or nil if all are chosen.
func (f *filter) receivers(v *field.View) []uint64 {
	if f.receiverGroups == nil && f.receiverArea == nil {
		return nil
	}
	sets, ok := f.chosen[v]
	if ok {
		return sets
	}
	sets = make([]uint64, len(v.Blocks))
	for i := range v.Blocks {
		for lane := range lanes.Each(v.Blocks[i].Live) {
			seat := i*lanes.Count + lane
			if (f.receiverGroups == nil || f.receiverGroups[v.Nodes[seat].Group]) && (f.receiverArea == nil || f.receiverArea.contains(v.Pos(seat))) {
				sets[i] |= 1 << lane
			}
		}
	}
	f.chosen[v] = sets
	return sets
}

// approached returns the lanes of set that a sender at the ruler is heading for.
func (f *filter) approached(set uint64, at *field.Block, from *lanes.Ruler, direction sim.Point) uint64 {
	for lane := range lanes.Each(set) {
		to := sim.Point{X: float64(at.X[lane] - from.X), Y: float64(at.Y[lane] - from.Y)}
		if aside := direction.Cross(to); direction.Dot(to) <= 0 || max(aside, -aside) > *f.settings.Approaching {
			set &^= 1 << lane
		}
	}
	return set
}
