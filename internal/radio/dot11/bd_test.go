package dot11

import (
	"math"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestTheAirtimeOf80211bd(t *testing.T) {
	for _, c := range []struct {
		mcs, period int
		airtime     sim.Time
	}{{1, 4, 624 * µs}, {1, 8, 568 * µs}, {1, 16, 544 * µs}, {8, 4, 176 * µs}, {dualCarrier, 8, 2235200}} {
		if got := newFormat(&network.BD{MCS: &c.mcs, MidamblePeriod: c.period}, 6).airtime(350); got != c.airtime {
			t.Errorf("%v: %v", c, got)
		}
	}
}

// copies counts the frames that each radio hands to its MAC, and notes when its own was sent.
type copies struct {
	phy.Deaf
	clock    *sim.Clock
	received int
	sent     []sim.Time
}

func (c *copies) Received(*phy.Frame, phy.Signal) { c.received++ }
func (c *copies) Sent()                           { c.sent = append(c.sent, c.clock.Now()) }

// Under a curve that loses half of all frames at any SINR, adding copies up gains nothing.
// So only a second copy's own draw can help, and the first copy must not be tried twice.
func TestAFirstCopyHasOneChance(t *testing.T) {
	b := newBench(t, func(s *network.Settings) {
		s.Reception = coinToss{}
		s.Groups[0].Standard, s.Groups[0].BD = "802.11bd", network.BD{MidamblePeriod: 8, Repetitions: 1}
	}, sim.Point{}, sim.Point{X: 10})
	heard := &copies{clock: &b.Clock}
	b.radios[1].Listen(heard)
	b.radios[1].Want(phy.Receptions)
	const messages = 4000
	for range messages {
		m := &mac.Message{To: mac.Broadcast}
		b.radios[0].Send(phy.Frame{Bytes: 100, Rate: 6, Power: 20, Payload: m, Header: &sent{outcome: map[int]network.Outcome{}}})
		b.RunUntil(b.Now() + 2000*µs)
	}
	if share := float64(heard.received) / messages; math.Abs(share-0.75) > 0.025 {
		t.Errorf("%.3f arrive with two copies, want 0.75", share)
	}
}

type coinToss struct{}

func (coinToss) Curve(phy.Rate) phy.Curve {
	return phy.Curve{FrameError: func(float64) float64 { return 0.5 }}
}

func TestWhoDecodes80211bd(t *testing.T) {
	// At 6 Mb/s 802.11p needs 6.51 dB.
	for name, c := range map[string]struct {
		repetitions int
		snr         float64
		bd, old     int // frames handed up
		sent        sim.Time
	}{
		"the new format":           {0, 20, 1, 0, 416 * µs},
		"within its gain":          {0, 4.9, 1, 0, 416 * µs},
		"beyond it":                {0, 4.7, 0, 0, 416 * µs},
		"copies count once":        {2, 20, 1, 1, 3*360*µs + 2*phy.SIFS},
		"two add up":               {1, 3.6, 1, 0, 2*360*µs + phy.SIFS},
		"two are not enough":       {1, 3.4, 0, 0, 2*360*µs + phy.SIFS},
		"where three are, at last": {2, 3.4, 1, 0, 3*360*µs + 2*phy.SIFS},
	} {
		b := newBench(t, func(s *network.Settings) {
			old := s.Groups[0]
			old.Sensitivity, s.PreambleSINR = -100, 0
			bd := old
			bd.Standard, bd.BD = "802.11bd", network.BD{MidamblePeriod: 8, Repetitions: c.repetitions}
			s.Groups = []network.Group{bd, bd, old}
		}, sim.Point{}, sim.Point{X: 100}, sim.Point{X: -100})
		var macs [3]copies
		for i, r := range b.radios {
			macs[i].clock = &b.Clock
			r.Listen(&macs[i])
			r.Want(phy.Receptions)
		}
		b.phy.ended = func(*network.Report) {}
		b.radios[0].Send(phy.Frame{Bytes: 236, Rate: 6, Power: sim.DBm(-97 + c.snr + 47 + 30*math.Log10(100)), Payload: new(mac.Message)})
		b.RunUntil(10 * ms)
		if macs[1].received != c.bd || macs[2].received != c.old || len(macs[0].sent) != 1 || macs[0].sent[0] != c.sent {
			t.Errorf("%s: %d and %d received, sent at %v", name, macs[1].received, macs[2].received, macs[0].sent)
		}
		if busy, want := b.radios[2].BusyTime(), c.sent-sim.Time(c.repetitions)*(phy.SIFS+detectionDelay)-detectionDelay; busy != want {
			t.Errorf("%s: 802.11p deferred for %v, want %v", name, busy, want)
		}
	}
}
