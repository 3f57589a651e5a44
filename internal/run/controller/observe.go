package controller

import (
	"strings"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/table"
)

// observations returns what has been measured since the last call.
func (v *service) observations(last bool) *cosim.Observations {
	now := v.Clock.Now()
	v.countNeighbours(now)
	all := &cosim.Observations{TimeNs: int64(now), Last: last}
	tables := v.peer.Can(cosim.Capability_TABLES)
	v.table = v.table[:0]
	for _, n := range v.nodes {
		t := v.tallyOf(n.Address())
		if !tables {
			all.Nodes = append(all.Nodes, n.observation(t))
		} else if v.table = n.appendRow(v.table, t); n.Address() > v.introduced {
			v.introduced, all.Joined = n.Address(), append(all.Joined, &cosim.Arrival{Node: uint32(n.Address()), Id: n.id()})
		}
		*t = tally{}
	}
	all.Table = v.table
	return all
}

func (n node) id() string { return strings.ToValidUTF8(n.ID(), "?") }

func (n node) observation(t *tally) *cosim.Observation {
	m := n.Motion()
	return &cosim.Observation{
		Node: uint32(n.Address()), Id: n.id(), Group: n.Group().Name,
		X: m.Pos.X, Y: m.Pos.Y, SpeedMps: m.Speed, HeadingDeg: m.Heading, AccelerationMps2: m.Acceleration,
		BusyRatio: t.busy.value(), Neighbours: t.neighbours, Expected: t.expected, Delivered: t.delivered,
		PeriodS: n.Beaconer.Period().Seconds(), PowerDbm: table.Optional(float64(n.Beaconer.LastPower())),
		AgeS: table.Optional(t.age.value() / 1e9), NeighbourAgeS: table.Optional(t.neighbourAge.value() / 1e9), SignalDbm: table.Optional(t.signal.dbm()),
	}
}

func (n node) appendRow(rows []byte, t *tally) []byte {
	m := n.Motion()
	rows = table.Uints(rows, uint32(n.Address()), t.neighbours, t.expected, t.delivered)
	return table.Doubles(rows, m.Pos.X, m.Pos.Y, m.Speed, m.Heading, m.Acceleration, t.busy.value(),
		n.Beaconer.Period().Seconds(), float64(n.Beaconer.LastPower()), t.age.value()/1e9, t.neighbourAge.value()/1e9, t.signal.dbm())
}
