package program

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// guestPrefix and a node's number in the program make the id of a guest.
const guestPrefix = "ns3-"

// nodes are the stations, as the program has been told of them.
type nodes struct {
	live     []*Node // in order of joining
	byNumber map[uint32]*Node
	indexes  map[string]int // of the program's nodes, by id; nil if they are handed out in turn
	begun    bool
}

// ownIndexes returns the node numbers of a movement file, if the program has a node for each, as Ns2MobilityHelper needs.
func ownIndexes(numbers map[string]int, offered uint32) map[string]int {
	for _, number := range numbers {
		if number >= int(offered) {
			return nil
		}
	}
	return numbers
}

// Node is one station's part of the program.
type Node struct {
	service *Service
	station *engine.Station
	host    app.Node
	lower   engine.Lower
	message func() mac.Message

	moving         bool
	at             sim.Point // as the program was last told
	held, capacity int       // of the MAC's queue; capacity is 0 for no limit
}

// Attach tells the program of a station. Its packets go to lower, with the rate and power that message gives.
func (v *Service) Attach(s *engine.Station, host app.Node, lower engine.Lower, message func() mac.Message) *Node {
	n := &Node{service: v, station: s, host: host, lower: lower, message: message, moving: true}
	g := s.Group()
	if queue, ok := g.MAC.(interface{ QueueFrames() int }); ok {
		n.capacity = queue.QueueFrames()
	}
	m := &cosim.Program_Member{
		Node: s.Number, Id: strings.ToValidUTF8(s.ID(), "\uFFFD"), Group: g.Name,
		HeightM: g.Radio.Antenna.Height, Placed: s.Placed(), QueueFrames: uint32(n.capacity),
	}
	if s.Guest() {
		number, _ := strconv.ParseUint(strings.TrimPrefix(s.ID(), guestPrefix), 10, 32) // locateGuests wrote it
		m.Guest = new(uint32(number))
	}
	if index, ok := v.indexes[s.ID()]; ok {
		m.Index = new(uint32(index))
	}
	v.live, v.byNumber[s.Number] = append(v.live, n), n
	v.news.Joined = append(v.news.Joined, m)
	return n
}

// Leave tells the program that the station has gone.
func (n *Node) Leave() {
	v := n.service
	delete(v.byNumber, n.station.Number)
	v.news.Left = append(v.news.Left, n.station.Number)
}

// host returns the node of a number as applications see it, or nil.
func (v *Service) host(number uint32) app.Node {
	if n := v.byNumber[number]; n != nil {
		return n.host
	}
	return nil
}

// Moved implements engine.Mover.
func (v *Service) Moved(from, to *mobility.Snapshot, until sim.Time) {
	if !v.begun {
		v.begun = true
		if err := v.take(v.first); err != nil {
			v.fail(err)
		}
	}
	v.stepEnd = until
	if v.links != nil {
		v.links.Move(from, to)
	}
	slices.SortStableFunc(v.news.Joined, func(a, b *cosim.Program_Member) int { return cmp.Compare(rank(a.Id), rank(b.Id)) })
	v.live = slices.DeleteFunc(v.live, func(n *Node) bool { return n.station.Stopped() })
	for _, n := range v.live {
		body := n.station.Node()
		if at := body.Pos(from.Time); !n.station.Guest() && (n.moving || at != n.at || body.Velocity != sim.Point{}) {
			n.at, n.moving = at, body.Velocity != sim.Point{}
			v.news.Moved = append(v.news.Moved, &cosim.Motion{Node: body.Number, X: at.X, Y: at.Y, Vx: body.Velocity.X, Vy: body.Velocity.Y})
		}
	}
	v.wake()
}

// rank orders the nodes that join together. Those with numbers as ids come first, by number.
func rank(id string) uint64 {
	number, err := strconv.ParseUint(id, 10, 32)
	if err != nil {
		return math.MaxUint64
	}
	return number
}

// locateGuests implements engine.Guests. Each goes straight on through the mobility step.
func (v *Service) locateGuests(step sim.Time) (here, there []mobility.Node) {
	motions := v.first.Guests
	if v.begun {
		v.news.Locate = true
		motions = v.step(v.env.Clock.Now()).GetGuests()
	}
	for _, m := range motions {
		velocity := sim.Point{X: m.Vx, Y: m.Vy}
		n := mobility.Node{ID: fmt.Sprint(guestPrefix, m.Node), Pos: sim.Point{X: m.X, Y: m.Y}, Speed: velocity.Length(), Heading: velocity.Heading()}
		if !(n.Pos.Length()+n.Speed < farthest) {
			v.fail(fmt.Errorf("its node %d is at %v with a velocity of %v", m.Node, n.Pos, velocity))
			return nil, nil
		}
		here = append(here, n)
		n.Pos = n.Pos.Add(velocity.Scale(step.Seconds()))
		there = append(there, n)
	}
	return here, there
}

// farthest bounds a guest's coordinates, in metres.
const farthest = 1e8
