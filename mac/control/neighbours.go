package control

import (
	"maps"

	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// neighbours follows the nearby senders, and finds lost beacons from the gaps in their sequence numbers.
type neighbours struct {
	node           Node
	within         float64  // metres
	memory         sim.Time // for senders and for losses
	last           map[mac.Address]sighting
	received, lost window
	tidied         sim.Time
}

type sighting struct {
	at       sim.Time
	sequence uint32
}

func newNeighbours(n Node, within float64, memory sim.Time) *neighbours {
	return &neighbours{
		node: n, within: within, memory: memory, last: map[mac.Address]sighting{},
		received: newWindow(n.Now(), memory), lost: newWindow(n.Now(), memory),
	}
}

func (n *neighbours) Heard(from mac.Address, b *Beacon) {
	if gap := b.Pos.Sub(n.node.Motion().Pos); gap.Dot(gap) > n.within*n.within {
		delete(n.last, from) // what it loses out there says nothing about the channel here
		return
	}
	now := n.node.Now()
	if before, known := n.last[from]; known && now-before.at <= n.memory {
		ahead := int32(b.Sequence - before.sequence)
		if ahead <= 0 {
			return // a copy, or overtaken in a queue
		}
		n.received.add(now, 1)
		n.lost.add(now, uint32(ahead-1))
	}
	n.last[from] = sighting{now, b.Sequence}
	if now-n.tidied > n.memory {
		n.tidied = now
		maps.DeleteFunc(n.last, func(_ mac.Address, s sighting) bool { return now-s.at > n.memory })
	}
}

// count returns how many were heard within a time.
func (n *neighbours) count(within sim.Time) (count int) {
	since := n.node.Now() - within
	for _, s := range n.last {
		if s.at >= since {
			count++
		}
	}
	return count
}

// lossRatio returns the share of their beacons that did not arrive.
func (n *neighbours) lossRatio() float64 {
	received, _ := n.received.sum(n.node.Now())
	lost, _ := n.lost.sum(n.node.Now())
	return float64(lost) / max(float64(lost)+float64(received), 1)
}
