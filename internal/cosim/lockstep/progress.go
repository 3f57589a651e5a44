package lockstep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// maxDrift is how far, in metres, a node may be in the peer from where the mobility has it.
const maxDrift = 0.01

// longestFrame exceeds the airtime of any frame, and longestFlight the time that it needs to reach its last receiver.
const longestFrame, longestFlight = 12 * time.Millisecond, 5 * time.Millisecond

// take checks a peer's answer to the grant from a time to r.now, and passes it on.
func (r *remote) take(p *cosim.Progress, from sim.Time, located bool) error {
	if p == nil {
		return errors.New("it did not answer Grant with Progress")
	}
	if at := sim.Time(p.TimeNs); at != r.now {
		return fmt.Errorf("it ran until %v, but was granted %v", at, r.now)
	}
	if located {
		if err := r.checkPositions(p.Positions); err != nil {
			return err
		}
	}
	for _, f := range p.Started {
		if err := r.start(f, from); err != nil {
			return err
		}
	}
	if err := r.takeBusyTimes(p, from); err != nil {
		return err
	}
	for _, o := range p.Ended {
		if err := r.end(o); err != nil {
			return err
		}
	}
	for _, id := range p.Unacknowledged {
		m := r.held[id]
		if m != nil {
			m.Unacknowledged = true
		}
	}
	for _, id := range p.Done {
		if m := r.held[id]; m != nil { // else its node has left
			m.done = true
			if m.onAir == 0 {
				r.release(m)
			}
		}
	}
	if err := r.takeSamples(p.Samples); err != nil {
		return err
	}
	return r.air.forget(r.now)
}

func (r *remote) takeSamples(samples []*cosim.Sample) error {
	for _, s := range samples {
		if s.Metric == "" || math.IsNaN(s.Value) || math.IsInf(s.Value, 0) {
			return fmt.Errorf("it reported a sample of %v for the metric %q", s.Value, s.Metric)
		}
		r.Observe(s.Metric, s.Value)
	}
	return nil
}

func (r *remote) checkPositions(positions []*cosim.Motion) error {
	if len(positions) != len(r.byNumber) {
		return fmt.Errorf("it has %d nodes at %v, where the mobility has %d", len(positions), r.now, len(r.byNumber))
	}
	for _, m := range positions {
		p := r.byNumber[m.Node]
		if p == nil {
			return fmt.Errorf("it has a node %d at %v that the mobility lacks", m.Node, r.now)
		}
		got, want := sim.Point{X: m.X, Y: m.Y}, p.Pos(r.now)
		switch {
		case got.Distance(want) <= maxDrift:
		case got.Distance(p.at) <= maxDrift && !r.Carries(): // none of our results depends on where it has them
			r.warnOfSteps()
		default:
			return fmt.Errorf("it has node %q at %v at %v, where the mobility has it at %v", p.ID, got, r.now, want)
		}
	}
	return nil
}

// warnOfSteps is for a peer that keeps each node where it was last told, and ignores its velocity.
func (r *remote) warnOfSteps() {
	const text = "the peer moved its nodes only once a mobility step, so between steps they were behind their true places"
	if !r.stepwise {
		r.stepwise = true
		r.Note(text)
		r.Warn(text)
	}
}

func (r *remote) takeBusyTimes(p *cosim.Progress, from sim.Time) error {
	if !r.peer.Can(cosim.Capability_BUSY_TIME) {
		r.air.addBusyTimes(r.ports, from, r.now)
		return nil
	}
	if len(p.BusyNodes) != len(p.BusyNs) {
		return fmt.Errorf("it reported %d busy times for %d nodes", len(p.BusyNs), len(p.BusyNodes))
	}
	for i, number := range p.BusyNodes {
		port, busy := r.byNumber[number], sim.Time(p.BusyNs[i])
		if port == nil {
			continue
		}
		if busy < port.busy || busy > r.now-port.joined {
			return fmt.Errorf("it reported an impossible busy time of %v for node %q at %v", busy, port.ID, r.now)
		}
		port.busy = busy
	}
	return nil
}

func (r *remote) start(f *cosim.Frame, from sim.Time) error {
	rates := phy.Rates()
	start, end, sender := sim.Time(f.StartNs), sim.Time(f.EndNs), r.byNumber[f.Sender]
	switch {
	case sender == nil:
		return fmt.Errorf("it reported a frame from node %d, which is not there", f.Sender)
	case start < from || start > r.now || end <= start || end-start > longestFrame:
		return fmt.Errorf("it reported a frame from %v to %v in the grant from %v to %v", start, end, from, r.now)
	case !slices.Contains(rates[:], phy.Rate(f.RateMbps)) || f.Bytes > phy.MaxFrameBytes || math.IsNaN(f.PowerDbm):
		return fmt.Errorf("it reported a frame of %d bytes at %v Mb/s and %v dBm", f.Bytes, f.RateMbps, f.PowerDbm)
	}
	t := &transmission{
		Frame: phy.Frame{Bytes: int(f.Bytes), Rate: phy.Rate(f.RateMbps), Power: sim.DBm(f.PowerDbm)},
		id:    f.Id, sender: sender, from: sender.Pos(start), start: start, end: end,
	}
	if r.links != nil {
		t.links = r.links.take(f.Id)
		if t.links == nil {
			return fmt.Errorf("it sent frame %d without asking for its links", f.Id)
		}
	}
	if f.Message != 0 {
		t.message = r.held[f.Message]
		if t.message == nil || t.message.port != sender || start < t.message.Created {
			return fmt.Errorf("it sent message %d from node %q at %v, when that node did not hold it", f.Message, sender.ID, start)
		}
		t.message.onAir++
		t.Payload = t.message.Message
		r.noteAirtime(t)
	}
	r.air.frames = append(r.air.frames, t)
	return nil
}

// noteAirtime is for a peer whose frames are too short, as those of ns-3 are that end in the first half of a symbol.
func (r *remote) noteAirtime(t *transmission) {
	short := (t.Rate.Airtime(t.Bytes) - (t.end - t.start)).Round(time.Microsecond)
	if short > 0 && !r.mistimed {
		r.mistimed = true
		r.Note(fmt.Sprintf("the other simulator ended frames %d µs earlier than the standard does, which lets more through on a loaded channel", short.Microseconds()))
	}
}

// arrival is a frame at one receiver.
type arrival struct {
	port       *port
	outcome    network.Outcome
	milliwatts float32
	sinr       float32
}

func (r *remote) end(o *cosim.Outcome) error {
	t := r.air.find(o.Frame)
	uneven := func(length int) bool { return length != 0 && length != len(o.Nodes) }
	switch {
	case t == nil || t.end > r.now:
		return fmt.Errorf("it reported the outcome of frame %d, which is not ending", o.Frame)
	case uneven(len(o.Fates)), uneven(len(o.Dbm)), uneven(len(o.Sinr)):
		return fmt.Errorf("the lists in the outcome of frame %d differ in length", o.Frame)
	}
	t.ended = true
	arrivals := r.arrivals(t, o)
	report := network.Report{Sender: t.sender.Node, Frame: t.Frame, Start: t.start, End: t.end}
	for _, a := range arrivals {
		report.Add(a.port.Index, a.outcome, a.milliwatts)
	}
	r.Ended(&report)
	m := t.message
	if m == nil {
		return nil
	}
	for _, a := range arrivals {
		addressed := m.To == a.port.Address && !m.delivered
		if a.outcome == network.Received && (m.To == mac.Broadcast || addressed) {
			m.delivered = true
			if a.port.Receives {
				a.port.Deliver(m.Message, phy.Signal{Start: t.start, End: t.end, Milliwatts: a.milliwatts, SINR: a.sinr})
			}
		}
	}
	m.onAir--
	if m.onAir == 0 && m.done && !t.sender.left {
		r.release(m)
	}
	return nil
}

// arrivals lists each live receiver at most once, and adds what the peer does not report.
func (r *remote) arrivals(t *transmission, o *cosim.Outcome) []arrival {
	others := r.air.overlapping(t)
	arrivals := make([]arrival, 0, len(o.Nodes))
	t.sender.listed = t
	for i, number := range o.Nodes {
		p := r.byNumber[number]
		if p == nil || p.listed == t || p.joined > t.start {
			continue
		}
		p.listed = t
		a := arrival{port: p}
		if len(o.Sinr) > 0 {
			a.sinr = o.Sinr[i]
		}
		if len(o.Dbm) > 0 {
			a.milliwatts = float32(math.Exp(float64(o.Dbm[i]) * (math.Ln10 / 10)))
		} else {
			a.milliwatts = float32(r.air.power(t, p).Milliwatts())
		}
		switch {
		case len(o.Fates) == 0 || o.Fates[i] == cosim.Fate_RECEIVED:
			a.outcome = network.Received
		case o.Fates[i] == cosim.Fate_SENDING:
			a.outcome = network.Sending
		case o.Fates[i] == cosim.Fate_LOCKED:
			a.outcome = network.Locked
		default:
			a.outcome = r.air.garbledBy(t, others, p, float64(a.milliwatts))
		}
		arrivals = append(arrivals, a)
	}
	if r.peer.Can(cosim.Capability_LOSS_CAUSES) {
		return arrivals
	}
	for _, p := range r.ports {
		if !p.left && p.listed != t && p.joined <= t.start && r.air.audible(t, p) {
			arrivals = append(arrivals, arrival{port: p, outcome: r.air.guess(t, others, p), milliwatts: float32(r.air.power(t, p).Milliwatts())})
		}
	}
	return arrivals
}
