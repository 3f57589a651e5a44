package metrics

import (
	"math/bits"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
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

// audience is the receivers that the message being counted was meant for, by block.
type audience []audienceBlock

type audienceBlock struct {
	distance           simd.Floats
	bin                simd.Words
	expected, received uint64
	known              uint64 // received it, and had received an earlier beacon of the sender
	fates              *network.Fates
}

func newCollector(s Selection, groups []string) *collector {
	// Rounding can put a receiver just inside the range into one bin more.
	n := s.bins() + 1
	c := &collector{Selection: s, bins: make([]bin, n), counts: make([]int32, n), receptions: make([]int32, n), observed: map[string]*mean{}}
	c.filter, c.pairs = newFilter(&c.Settings, groups), newPairs(&c.Settings, n)
	return c
}

func (c *collector) record(r *record, b *batch, views *reindexer) {
	view, index := r.View, int(r.Index)
	if view == nil {
		view, index = r.present, int(r.senderIndex)
	}
	if !c.sends(r.sender, view, index) {
		return
	}
	switch r.kind {
	case aired:
		c.frame(r, b.heardOf(r.heard))
	case repeated:
		received, _ := c.count(r, b.heardOf(r.heard))
		c.addThroughput(r, received)
	}
	if r.View != nil {
		c.message(r, b, views.view(r.View, r.present))
	}
}

// count returns how many of the chosen receivers decoded a frame, and how many could detect it.
func (c *collector) count(r *record, heard []heard) (received, observed int) {
	receivers := c.receivers(r.present)
	for i := range heard {
		h, chosen := &heard[i], ^uint64(0)
		if receivers != nil {
			chosen = receivers[h.block]
		}
		received += bits.OnesCount64(h.Fates[network.Received] & chosen)
		observed += bits.OnesCount64(h.Any() & chosen)
	}
	return received, observed
}

func (c *collector) addThroughput(r *record, received int) {
	bytes := int64(received) * int64(r.Bytes)
	if c.timeline.open.bytes += bytes; r.Time >= c.WarmUp {
		c.load.bytes += bytes
	}
}

func (c *collector) frame(r *record, heard []heard) {
	received, observed := c.count(r, heard)
	row := &c.timeline.open
	row.sent++
	row.received += int64(received)
	c.addThroughput(r, received)
	c.sendTimes.add(&c.Settings, r)

	at := r.start
	if r.View != nil {
		at = r.Time
	}
	if at >= c.WarmUp {
		c.framesSent++
		c.framesReceived += int64(received)
		c.framesObserved += int64(observed)
	}
}

// message counts a message at every receiver that was live, chosen and in range at its birth.
func (c *collector) message(r *record, b *batch, view reindexed) {
	heard := b.heardOf(r.heard)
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
		c.addLatency(r, b, received)
		if r.Stream >= 0 && r.senderIndex >= 0 {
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

// addLatency times each reception by the first frame that brought it the message.
func (c *collector) addLatency(r *record, b *batch, received int) {
	for _, later := range b.later[r.later[0]:r.later[1]] {
		n := 0
		for _, h := range b.heardOf(later.heard) {
			n += bits.OnesCount64(h.Fates[network.Received] & c.audience[h.block].received)
		}
		c.latency.add(later.end-r.Time, int64(n))
		received -= n
	}
	c.latency.add(r.end-r.Time, int64(received))
}

// gather finds who was to get a message. It lists their blocks in c.near, and fills in those of the audience.
func (c *collector) gather(r *record, view reindexed) (expected, received int) {
	around := simd.Bins{Bin: float32(c.Bin), Range: float32(c.Range)}
	around.X, around.Y = r.View.Local(int(r.Index))
	self := int(r.Index)
	if view.View != r.View {
		self = slices.Index(view.Nodes, r.sender)
	}
	selfBlock, selfLane := simd.Split(self)
	receivers := c.receivers(view.View)
	c.near = view.Near(c.near[:0], around.X, around.Y, around.Range)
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
		set &= simd.Measure(&a.distance, &a.bin, &at.X, &at.Y, &around)
		if c.Approaching != nil {
			set = c.approached(set, at, &around, sim.Direction(float64(r.Heading)))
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

// tally adds a message's outcomes to the bins of distance.
func (c *collector) tally(r *record) {
	counts, bins := c.counts, c.bins
	for _, i := range c.near {
		a := &c.audience[i]
		simd.Histogram(counts, &a.bin, a.expected)
		if a.fates == nil {
			continue
		}
		simd.Histogram(c.receptions, &a.bin, a.received)
		for fate := network.Received + 1; fate < network.FateCount; fate++ {
			for lane := range simd.Each(a.fates[fate] & a.expected) {
				bins[a.bin[lane]].fates[fate]++
			}
		}
	}
	for i, n := range counts {
		bins[i].expected += int64(n)
		bins[i].fates[network.Received] += int64(c.receptions[i])
	}
	c.messages++
	if r.kind == dropped {
		c.dropped++
		for i, n := range counts {
			bins[i].queue += int64(n)
		}
	}
}

func (c *collector) observe(o *observation) {
	i, lane := simd.Split(o.index)
	if receivers := c.receivers(o.present); o.at < c.WarmUp || receivers != nil && !simd.Has(receivers[i], lane) {
		return
	}
	if c.observed[o.name] == nil {
		c.observed[o.name] = new(mean)
	}
	c.observed[o.name].add(o.value, 1)
}
