package dissemination

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/control"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Sizes on the air, in bytes.
const (
	// A header names the message, its terms, where and when it was made, and the sender's place.
	headerBytes = 48
	// A control frame starts with its type and the source that it is about.
	controlBytes = 8
)

// message is one announcement of the route. Nobody changes it once it is made.
type message struct {
	*terms
	repair  Repair
	reports bool // the source wants to be told what its neighbours missed

	source   mac.Address
	sequence int
	created  sim.Time
	origin   control.Motion
	route    []sim.Point // the body: only a node that has every fragment may read it
}

func (m *message) expires() sim.Time { return m.created + m.Lifetime }

func (m *message) covers(p sim.Point) bool { return p.Distance(m.origin.Pos) <= m.Area }

// packet numbers the fragments of all of a source's messages in one row.
type packet int

// fragment is a frame with one part of a message.
type fragment struct {
	*message
	index int
	hops  int // including this one
	// turn counts the messages that the sender has sent under its interval rule.
	// It is 0 in a repair.
	turn   uint32
	sender control.Motion
}

func (f *fragment) packet() packet { return packet(f.sequence*f.fragments() + f.index) }

func (f *fragment) size() int {
	return headerBytes + min(f.FragmentBytes, f.Bytes-f.index*f.FragmentBytes)
}

// advert lists the messages that a node can repair. It reveals the losses that
// no later packet does, and is SRM's session message, RMTP's advertisement and
// AFDP's announcement of a publisher.
type advert struct {
	newest *message // its header only
	held   []int    // rising sequence numbers
	pos    sim.Point
	region region     // for RMTP
	missed lossReport // for the switch
}

func (a *advert) size() int {
	size := headerBytes + bitmapBytes(a.held)
	if a.newest.reports {
		size += lossReportBytes
	}
	return size
}

// request asks for packets. What it means is up to the repair protocol.
type request struct {
	source  mac.Address
	repair  Repair
	packets []packet // rising
}

func (r *request) size() int { return controlBytes + bitmapBytes(r.packets) }

// bitmapBytes returns the size of rising numbers sent as the first and a bitmap.
func bitmapBytes[N ~int](numbers []N) int {
	if len(numbers) == 0 {
		return 4
	}
	return 4 + int(numbers[len(numbers)-1]-numbers[0]+7)/8
}

// purpose is why a frame is sent.
type purpose int

const (
	original purpose = iota
	relayed
	repaired
	requested
	advertised
	purposes
)

var purposeNames = [purposes]string{"original", "relay", "repair", "request", "advert"}
