package mobility

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/limits"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// step is what one step of SUMO brought.
type step struct {
	Snapshot
	counts   Traffic
	trips    []Trip
	deserted bool // no one is left or expected
}

// fleet follows SUMO's vehicles and persons, with one subscription each.
type fleet struct {
	client      *traci.Client
	now, length sim.Time // the last step's time as FCD labels it, and a step's length
	digits      int      // after the point, in FCD
	bySumoID    map[sumoID]*member
	byName      map[string]*member
	members     []*member // vehicles, then persons, each in order of id
}

// sumoID is unique, as a vehicle and a person may share an id.
type sumoID struct {
	domain traci.Domain
	id     string
}

type member struct {
	Node
	sumoID          sumoID
	depart, seen    sim.Time
	shown           bool     // false for a passenger, and during a teleport
	speed, before   float64  // not rounded: now, and a step ago or NaN
	decel           float64  // the most that it brakes by choice
	hard, emergency bool     // how it braked in the last step
	edges           []string // of its route when that was last asked for
	route           []sim.Point
}

func newFleet(client *traci.Client, now, length sim.Time, persons bool, digits int) (*fleet, error) {
	f := &fleet{client: client, now: now, length: length, digits: digits, bySumoID: map[sumoID]*member{}, byName: map[string]*member{}}
	subscriptions := []traci.Command{traci.Subscribe(traci.Simulation, "",
		traci.Departed, traci.Arrived, traci.TeleportsStarted, traci.TeleportsEnded, traci.Colliding, traci.Expected)}
	if persons {
		subscriptions = append(subscriptions, traci.Subscribe(traci.Person, "", traci.IDs))
	}
	if err := client.Send(subscriptions...); err != nil {
		return nil, err
	}
	present, err := client.Get(traci.Vehicle, "", traci.IDs) // from a saved state, or when attached late
	if err != nil {
		return nil, err
	}
	return f, f.admit(traci.Vehicle, present.Strings())
}

// advance gives the orders, makes one step and describes it in s.
func (f *fleet) advance(s *step, orders []order) error {
	if _, err := f.client.Do(f.commands(orders)...); err != nil { // a refusal has no effect, as Driver says
		return err
	}
	results, err := f.client.Step(0)
	if err != nil {
		return err
	}
	f.now += f.length
	*s = step{Snapshot: Snapshot{Time: f.now, Nodes: s.Nodes[:0]}}
	var world traci.Result
	var persons []string
	for _, r := range results {
		switch m := f.bySumoID[sumoID{r.Domain, r.ID}]; {
		case r.Around != 0: // another client's
		case m != nil:
			f.update(m, r)
		case r.Domain == traci.Simulation && world.Value(traci.Expected) == traci.Value{}:
			world = r
		case r.Domain == traci.Person && r.ID == "" && persons == nil:
			persons = r.Value(traci.IDs).Strings()
		}
	}
	if world.Value(traci.Expected) == (traci.Value{}) {
		return errors.New("SUMO has dropped our subscriptions; was its simulation reloaded?")
	}
	started, ended := world.Value(traci.TeleportsStarted).Strings(), world.Value(traci.TeleportsEnded).Strings()
	if err := f.admit(traci.Vehicle, append(world.Value(traci.Departed).Strings(), ended...)); err != nil {
		return err
	}
	if err := f.admit(traci.Person, persons); err != nil {
		return err
	}
	for _, id := range ended {
		if m := f.bySumoID[sumoID{traci.Vehicle, id}]; m != nil {
			m.Jumped = true
		}
	}
	for _, id := range world.Value(traci.Arrived).Strings() {
		if m := f.bySumoID[sumoID{traci.Vehicle, id}]; m != nil {
			s.trips = append(s.trips, Trip{m.ID, m.Type, m.depart, f.now})
		}
	}
	s.counts.Teleports = len(started)
	s.counts.Collisions = (len(world.Value(traci.Colliding).Strings()) + 1) / 2 // SUMO lists both parties
	f.list(s)
	s.deserted = world.Value(traci.Expected).Int() <= 0 && len(f.members) == 0
	return nil
}

// list forgets the members that have left, and puts the others in the snapshot.
func (f *fleet) list(s *step) {
	f.members = slices.DeleteFunc(f.members, func(m *member) bool {
		if m.seen != f.now {
			delete(f.bySumoID, m.sumoID)
			delete(f.byName, m.ID)
			return true
		}
		if m.shown {
			f.countBraking(m, &s.counts)
			s.Nodes = append(s.Nodes, m.Node)
		}
		return false
	})
}

var (
	motion   = []traci.Variable{traci.Position, traci.Speed, traci.Angle, traci.Ride}
	constant = []traci.Variable{traci.Type, traci.Length, traci.Width, traci.Height, traci.Deceleration}
)

// admit subscribes to those of the ids that are new, in one round trip.
func (f *fleet) admit(domain traci.Domain, ids []string) error {
	slices.Sort(ids)
	ids = slices.DeleteFunc(slices.Compact(ids), func(id string) bool { return f.bySumoID[sumoID{domain, id}] != nil })
	if len(ids) == 0 {
		return nil
	}
	variables := motion
	if domain == traci.Vehicle {
		variables = motion[:3]
	}
	var commands []traci.Command
	for _, id := range ids {
		commands = append(commands, traci.Subscribe(domain, id, variables...))
		for _, v := range constant {
			commands = append(commands, traci.Get(domain, id, v))
		}
	}
	replies, err := f.client.Do(commands...)
	if err != nil {
		return err
	}
	for i, id := range ids {
		r := replies[i*(1+len(constant)):]
		if len(r[0].Results) == 0 {
			continue // it left in the step in which it came
		}
		m := &member{sumoID: sumoID{domain, id}, depart: f.now, before: math.NaN(), decel: r[5].Value.Float()}
		m.Node = Node{
			ID: id, Type: r[1].Value.Text(), Person: domain == traci.Person,
			Length: known(r[2].Value), Width: known(r[3].Value), Height: known(r[4].Value),
		}
		for f.byName[m.ID] != nil {
			m.ID += "'"
		}
		f.update(m, r[0].Results[0])
		f.bySumoID[m.sumoID], f.byName[m.ID], f.members = m, m, append(f.members, m)
	}
	slices.SortFunc(f.members, func(a, b *member) int {
		return cmp.Or(cmp.Compare(a.sumoID.domain, b.sumoID.domain), strings.Compare(a.sumoID.id, b.sumoID.id))
	})
	return nil
}

func known(v traci.Value) float64 {
	if x := v.Float(); x > 0 {
		return x
	}
	return 0
}

func (f *fleet) update(m *member, r traci.Result) {
	angle := r.Value(traci.Angle)
	if angle == (traci.Value{}) {
		return // another client's subscription
	}
	p := r.Value(traci.Position).Point()
	m.seen, m.speed, m.Jumped = f.now, r.Value(traci.Speed).Float(), false
	m.shown = !math.IsNaN(p.X+p.Y) && (!m.Person || r.Value(traci.Ride).Text() == "")
	m.Pos = sim.Point{X: printed(p.X, f.digits), Y: printed(p.Y, f.digits)}
	m.Speed, m.Heading = printed(m.speed, f.digits), printed(angle.Float(), f.digits)
}

const hardBraking = 0.4 * 9.80665 // m/s²

func (f *fleet) countBraking(m *member, counts *Traffic) {
	decel := (m.before - m.speed) / f.length.Seconds()
	if m.before = m.speed; m.Jumped || m.Person {
		decel = 0
	}
	hard, emergency := decel >= hardBraking, decel > m.decel+0.01
	if hard && !m.hard {
		counts.HardBrakes++
	}
	if emergency && !m.emergency {
		counts.EmergencyBrakes++
	}
	m.hard, m.emergency = hard, emergency
}

// printed returns the number that results from printing x with some digits after
// the point and parsing that, so that a run and a replay of its FCD see the same.
// What SUMO does not know becomes 0.
func printed(x float64, digits int) float64 {
	if math.IsNaN(x) {
		return 0
	}
	scale := math.Pow10(digits)
	scaled := float64(x * scale)
	if whole := math.Round(scaled); digits <= 22 && math.Abs(scaled) < 1e12 && math.Abs(scaled-whole) < 0.499 {
		return whole / scale // far from a tie, where the product's last bit could decide
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', digits, 64), 64)
	return x
}

// With this routing mode a vehicle goes by SUMO's measured travel times, not by speed limits.
const (
	routingMode       traci.Variable = 0x89
	routingAggregated                = 1
)

// commands turns orders into TraCI, and drops those that SUMO could not follow.
func (f *fleet) commands(orders []order) (commands []traci.Command) {
	for _, o := range orders {
		m := f.byName[o.id]
		if m == nil || m.Person {
			continue
		}
		id := m.sumoID.id
		switch c := o.command.(type) {
		case SetSpeed:
			if c.Speed >= 0 && c.Speed <= limits.Speed {
				commands = append(commands, traci.SetSpeed(id, c.Speed))
			}
		case Release:
			commands = append(commands, traci.SetSpeed(id, -1))
		case SlowDown:
			if c.Speed >= 0 && c.Speed <= limits.Speed {
				commands = append(commands, traci.SlowDown(id, c.Speed, max(c.Over, 0)))
			}
		case ChangeLane:
			if c.Lane >= 0 && c.Lane <= math.MaxInt8 {
				commands = append(commands, traci.ChangeLane(id, int8(c.Lane), max(c.For, 0)))
			}
		case Reroute:
			commands = append(commands, traci.Set(traci.Vehicle, id, routingMode, routingAggregated), traci.Reroute(id))
		}
	}
	return commands
}
