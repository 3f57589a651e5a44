package t109

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/access"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// vehicle is a mobile station.
type vehicle struct {
	knows knowledge
	station
	airtime sim.Time // of the frame that it contends for
}

func newVehicle(s settings, host mac.Station) *vehicle {
	v := &vehicle{knows: knowledge{valid: s.Valid}}
	v.init(s, host, vehicleAirtime)
	v.contender = access.NewContender(&v.Station, v, distributed, phy.Slot, v.granted)
	v.listen(phy.Receptions)
	return v
}

func (v *vehicle) Received(f *phy.Frame, s phy.Signal) {
	v.knows.learn(f.Header.(*controlField), v.Clock.Now())
	v.station.Received(f, s)
}

func (v *vehicle) Send(m *mac.Message) {
	v.queue.Push(m)
	if v.sending == nil && !v.contender.Waiting() {
		v.contend()
	}
}

// contend draws the random wait that comes before every frame.
func (v *vehicle) contend() {
	if m := v.queue.Peek(); m != nil {
		v.airtime = airtime(m.Bytes, m.Rate)
		v.contender.Start(v.random.IntN(v.CW+1), v.earliest(v.airtime))
	}
	v.listen(phy.Receptions)
}

// NextBan implements access.Bans.
func (v *vehicle) NextBan(t sim.Time) (start, end sim.Time, ok bool) {
	v.knows.age(v.Clock.Now())
	return v.knows.inhibition(t, v.airtime, v.Guard)
}

func (v *vehicle) granted() {
	// The message that it contended for may have expired, and the next be longer.
	if m := v.queue.Peek(); m == nil || airtime(m.Bytes, m.Rate) > v.airtime {
		v.contend()
		return
	}
	v.listen(phy.Receptions)
	v.knows.relay(&v.control, v.Clock.Now())
	v.transmit()
}

func (v *vehicle) Sent() {
	v.finish()
	v.contend()
}
