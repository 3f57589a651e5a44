package dissemination

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// record is what a node has of one message.
type record struct {
	*message          // nil until a fragment arrives
	dropAt   sim.Time // never before the message expires
	have     []bool
	lacking  int
	hops     int                 // the most that any of its fragments made
	heard    int                 // its fragments on the air nearby, with duplicates
	turns    map[mac.Address]int // fragments heard of each neighbour's turn
}

// window reassembles one source's messages and knows which packets are lost.
// It holds a record for every sequence number from first on, until they expire.
type window struct {
	fragments int // in each message
	first     int
	records   []*record
	floor     int    // messages below it have expired
	horizon   packet // packets below it should have arrived
}

// find returns the record of a message, or nil if it is outside the window.
func (w *window) find(sequence int) *record {
	if i := sequence - w.first; i >= 0 && i < len(w.records) {
		return w.records[i]
	}
	return nil
}

// locate returns the record of a packet, or nil, and the packet's index in it.
func (w *window) locate(p packet) (*record, int) {
	return w.find(int(p) / w.fragments), int(p) % w.fragments
}

func (w *window) start(sequence int) packet { return packet(sequence * w.fragments) }

// cover widens the window to hold a message that expires no later than dropAt,
// and calls lost for each packet that this shows to be lost.
func (w *window) cover(sequence int, dropAt sim.Time, lost func(packet)) {
	blank := func() *record {
		return &record{dropAt: dropAt, have: make([]bool, w.fragments), lacking: w.fragments}
	}
	if len(w.records) == 0 {
		w.first, w.horizon = sequence, w.start(sequence)
	}
	for w.first+len(w.records) <= sequence {
		w.records = append(w.records, blank())
	}
	known := w.start(w.first)
	for ; w.first > sequence; w.first-- {
		w.records = slices.Insert(w.records, 0, blank())
	}
	for p := w.start(w.first); p < known; p++ {
		lost(p)
	}
}

// expect moves the horizon up to end, and calls lost for each packet that it passes and lacks.
func (w *window) expect(end packet, lost func(packet)) {
	from := w.horizon
	w.horizon = max(from, end)
	for p := from; p < end; p++ {
		if w.lacks(p) {
			lost(p)
		}
	}
}

func (w *window) lacks(p packet) bool {
	r, i := w.locate(p)
	return r != nil && !r.have[i]
}

// lost returns the packets below the horizon that have not arrived, in rising order.
func (w *window) lost() []packet {
	var packets []packet
	for k, r := range w.records {
		if r.lacking == 0 {
			continue
		}
		for i, have := range r.have {
			if p := w.start(w.first+k) + packet(i); !have && p < w.horizon {
				packets = append(packets, p)
			}
		}
	}
	return packets
}

// store keeps a fragment of a message in the window, and reports whether it is new.
func (r *record) store(f *fragment) bool {
	r.message, r.dropAt = f.message, f.expires()
	r.heard++
	if r.have[f.index] {
		return false
	}
	r.have[f.index] = true
	r.lacking--
	r.hops = max(r.hops, f.hops)
	return true
}

// expire forgets the messages that are too old. A source makes its messages in
// order, so all before an expired one have expired too.
func (w *window) expire(now sim.Time) {
	for i, r := range slices.Backward(w.records) {
		if r.dropAt <= now {
			w.records = slices.Delete(w.records, 0, i+1)
			w.first += i + 1
			w.floor = w.first
			w.horizon = max(w.horizon, w.start(w.first))
			return
		}
	}
}
