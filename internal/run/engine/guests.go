package engine

import (
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// guestStep is the mobility step of guests among nodes that stand.
const guestStep = 100 * time.Millisecond

// guestType is the vehicle type of a guest.
const guestType = "v2xbridge-guest"

// Guests returns the nodes that a service moves itself: where they are now, and where after a mobility step.
type Guests func(step sim.Time) (here, there []mobility.Node)

// Invite adds guests to the mobility's nodes. Each gets a radio, whatever share of the others has one.
func (e *Env) Invite(guests Guests) {
	r := e.run
	r.guests = guests
	if !r.info.Standing {
		return
	}
	r.info.Standing, r.info.Endless, r.info.Step = false, true, guestStep
	var last *mobility.Snapshot
	r.next = func() (_ *mobility.Snapshot, err error) {
		if last == nil {
			last, err = r.source.Next()
		} else {
			last = &mobility.Snapshot{Time: last.Time + guestStep, Nodes: last.Nodes}
		}
		return last, err
	}
}

// withGuests returns the snapshots of a mobility step with the guests in them.
func (r *run) withGuests(from, to *mobility.Snapshot) (_, _ *mobility.Snapshot) {
	if r.guests == nil {
		return from, to
	}
	with := func(s *mobility.Snapshot, guests []mobility.Node) *mobility.Snapshot {
		for i := range guests {
			guests[i].Type = guestType
		}
		return &mobility.Snapshot{Time: s.Time, Nodes: slices.Concat(s.Nodes, guests)}
	}
	if to == nil {
		here, _ := r.guests(0)
		return with(from, here), nil
	}
	here, there := r.guests(to.Time - from.Time)
	return with(from, here), with(to, there)
}

func (r *run) isGuest(n *mobility.Node) bool { return r.guests != nil && n.Type == guestType }

// Guest reports whether the node is one of Env.Invite, which the mobility does not know.
func (s *Station) Guest() bool { return s.run.isGuest(&s.node.State) }
