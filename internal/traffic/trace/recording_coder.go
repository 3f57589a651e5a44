package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// A recorded snapshot is its time, its number of nodes, and the nodes, each as its
// change from the snapshot before. Integers are varints. A node begins with these flags:
const (
	nodeNew     = 1 << iota // its id follows
	nodeMoved               // how far it stands in the last snapshot from just after the node before it follows
	nodeRetyped             // its type, length, width and height follow
	nodePerson
	nodeJumped
	nodeReclassed // its class follows, after any type
)

// Its x, y, speed and heading come last. A number that is a whole count of
// hundredths, as SUMO's are, is the change of that count, doubled. Any other is a
// 1 and its 8 bytes.

func hundredths(v float64) (count int64, exact bool) {
	if !(math.Abs(v) < 1e12) {
		return 0, false
	}
	count = int64(math.RoundToEven(v * 100))
	return count, math.Float64bits(float64(count)/100) == math.Float64bits(v)
}

func appendNumber(b []byte, v, was float64) []byte {
	count, exact := hundredths(v)
	if !exact {
		return binary.LittleEndian.AppendUint64(binary.AppendVarint(b, 1), math.Float64bits(v))
	}
	before, _ := hundredths(was)
	return binary.AppendVarint(b, 2*(count-before))
}

func appendText(b []byte, s string) []byte {
	return append(binary.AppendVarint(b, int64(len(s))), s...)
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

type snapshotEncoder struct {
	time   sim.Time
	before []traffic.Node
	index  map[string]int // of before, by id
	out    []byte
}

func (e *snapshotEncoder) encode(s *traffic.Snapshot) []byte {
	b := binary.AppendVarint(binary.AppendVarint(e.out[:0], int64(s.Time)), int64(len(s.Nodes)))
	likely, nothing := 0, traffic.Node{}
	for i := range s.Nodes {
		n, was := &s.Nodes[i], &nothing
		place, known := e.index[n.ID]
		if known {
			was = &e.before[place]
		}
		moved := known && place != likely
		retyped := n.Type != was.Type || n.Length != was.Length || n.Width != was.Width || n.Height != was.Height
		reclassed := n.Class != was.Class
		b = append(b, flag(!known, nodeNew)|flag(moved, nodeMoved)|flag(retyped, nodeRetyped)|flag(n.Person, nodePerson)|flag(n.Jumped, nodeJumped)|flag(reclassed, nodeReclassed))
		if moved {
			b = binary.AppendVarint(b, int64(place-likely))
		}
		if known {
			likely = place + 1
		} else {
			b = appendText(b, n.ID)
		}
		if retyped {
			b = appendNumber(appendNumber(appendNumber(appendText(b, n.Type), n.Length, 0), n.Width, 0), n.Height, 0)
		}
		if reclassed {
			b = appendText(b, n.Class)
		}
		b = appendNumber(appendNumber(b, n.Pos.X, was.Pos.X), n.Pos.Y, was.Pos.Y)
		b = appendNumber(appendNumber(b, n.Speed, was.Speed), n.Heading, was.Heading)
	}
	e.time, e.before, e.out = s.Time, append(e.before[:0], s.Nodes...), b
	if e.index == nil {
		e.index = map[string]int{}
	}
	clear(e.index)
	for i := range s.Nodes {
		e.index[s.Nodes[i].ID] = i
	}
	return b
}

type snapshotDecoder struct {
	now    traffic.Snapshot
	before []traffic.Node
	begun  bool
	in     []byte
	bad    bool // in has run out, or made no sense
}

func (d *snapshotDecoder) integer() int64 {
	v, size := binary.Varint(d.in)
	d.in, d.bad = d.in[max(size, 0):], d.bad || size <= 0
	return v
}

func (d *snapshotDecoder) bytes(n int64) (b []byte) {
	if n < 0 || n > int64(len(d.in)) {
		d.bad = true
		return make([]byte, 8)
	}
	b, d.in = d.in[:n], d.in[n:]
	return b
}

func (d *snapshotDecoder) number(was float64) float64 {
	change := d.integer()
	if change == 1 {
		v := math.Float64frombits(binary.LittleEndian.Uint64(d.bytes(8)))
		d.bad = d.bad || math.IsNaN(v)
		return v
	}
	before, _ := hundredths(was)
	return float64(before+change/2) / 100
}

func (d *snapshotDecoder) decode(block []byte) error {
	d.in = block
	t, count := sim.Time(d.integer()), d.integer()
	if d.begun && t <= d.now.Time || !d.begun && t != 0 || t > limits.TraceSpan || count < 0 || count > limits.Nodes {
		return fmt.Errorf("a snapshot has %d nodes at %v, after one at %v", count, t, d.now.Time)
	}
	d.before, d.now, d.begun = d.now.Nodes, traffic.Snapshot{Time: t, Nodes: d.before[:0]}, true
	likely := int64(0)
	for range count {
		d.now.Nodes = append(d.now.Nodes, traffic.Node{})
		n, flags := &d.now.Nodes[len(d.now.Nodes)-1], d.bytes(1)[0]
		if flags&nodeMoved != 0 {
			likely += d.integer()
		}
		switch {
		case flags&nodeNew != 0:
			n.ID = string(d.bytes(d.integer()))
		case likely < 0 || likely >= int64(len(d.before)):
			d.bad = true
		default:
			*n = d.before[likely]
			likely++
		}
		if flags&nodeRetyped != 0 {
			n.Type = string(d.bytes(d.integer()))
			n.Length, n.Width, n.Height = d.number(0), d.number(0), d.number(0)
		}
		if flags&nodeReclassed != 0 {
			n.Class = string(d.bytes(d.integer()))
		}
		n.Person, n.Jumped = flags&nodePerson != 0, flags&nodeJumped != 0
		n.Pos.X, n.Pos.Y, n.Speed, n.Heading = d.number(n.Pos.X), d.number(n.Pos.Y), d.number(n.Speed), d.number(n.Heading)
		if d.bad {
			break
		}
		if err := checkNode(n); err != nil {
			return err
		}
	}
	if d.bad || len(d.in) > 0 {
		return errors.New("a snapshot makes no sense")
	}
	return nil
}
