package lockstep

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/radio/link"
	"github.com/v2xbridge/v2xbridge/sim"
)

// mostPower bounds a frame's power on either side, in dBm.
const mostPower = 200

// linkServer gives the peer each frame's links, where the loss depends on more than distance.
type linkServer struct {
	*link.Outside
	fades bool
	given map[uint64]*cosim.Links // by frame, until the peer reports its start
}

// answerLinks answers a query in the grant that began at from, and returns the peer's next message.
func (r *remote) answerLinks(q *cosim.LinkQuery, from sim.Time) (*cosim.FromPeer, error) {
	at, sender := sim.Time(q.TimeNs), r.byNumber[q.Sender]
	if r.links == nil || sender == nil || at < from || at > r.now || !(math.Abs(q.PowerDbm) <= mostPower) {
		return nil, r.peer.Fail(fmt.Errorf("it asked for the links of node %d at %v and %v dBm, which the grant from %v to %v does not allow", q.Sender, at, q.PowerDbm, from, r.now))
	}
	links := new(cosim.Links)
	links.Nodes, links.Dbm = r.links.Frame(sender.Node, at, sim.DBm(q.PowerDbm), r.links.fades)
	r.links.given[q.Frame] = links
	return r.peer.Ask(&cosim.ToPeer{Kind: &cosim.ToPeer_Links{Links: links}})
}

// take returns the links that the peer was given for a frame, or nil.
func (s *linkServer) take(frame uint64) *cosim.Links {
	links := s.given[frame]
	delete(s.given, frame)
	return links
}
