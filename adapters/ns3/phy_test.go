package ns3

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// The nodes of hiddenPair. West and east cannot hear each other, and lose 80 dB to the middle.
const west, middle, east = 1, 2, 3

const noiseDBm = -100

// message is a frame of 1,384 µs, handed to the MAC that long after the first millisecond.
func message(sender uint32, after time.Duration, dbm float64) *cosim.Message {
	return &cosim.Message{Id: uint64(sender), Sender: sender, TimeNs: int64(time.Millisecond + after), Bytes: 1000, RateMbps: 6, PowerDbm: dbm}
}

// hiddenPair runs the real ns-3 for 10 ms.
func hiddenPair(t *testing.T, captureDB *float64, messages ...*cosim.Message) *cosim.Progress {
	t.Helper()
	if testing.Short() {
		t.Skip("it compiles an ns-3 program")
	}
	if _, err := Find(t.Context()); err != nil {
		testenv.Missing(t, "libns3-dev")
	}
	program, err := build(t.Context(), "", "", func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	session, err := peer.Start(t.Context(), peer.Launch{Name: "ns-3", Command: []string{program}, Timeout: time.Minute}, cosim.Capability_BROADCAST)
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	setup := &cosim.Setup{
		Seed: 1, Antennas: 1, NoiseDbm: noiseDBm, CutoffDbm: -104, PreambleSinrDb: 4, CaptureDb: captureDB,
		Groups: []*cosim.Group{{SensitivityDbm: -82, CarrierSenseDbm: -85, RateMbps: 6}},
		Losses: []*cosim.LossTable{{FirstM: 1, PerOctave: 1, Db: []float64{80, 80}, ReachM: 150}},
		Access: &cosim.Access{CwMin: 15, CwMax: 1023, SlotNs: 13000, Attempts: 1, QueueFrames: 1, QueueLifetimeNs: 1e9},
	}
	grant := &cosim.Grant{UntilNs: int64(10 * time.Millisecond), Messages: messages}
	for _, node := range []uint32{west, middle, east} {
		grant.Joined = append(grant.Joined, &cosim.Arrival{Node: node})
		grant.Moved = append(grant.Moved, &cosim.Motion{Node: node, X: 100 * float64(node)})
	}
	var answer *cosim.FromPeer
	for _, request := range []*cosim.ToPeer{{Kind: &cosim.ToPeer_Setup{Setup: setup}}, {Kind: &cosim.ToPeer_Grant{Grant: grant}}} {
		if answer, err = session.Ask(request); err != nil {
			t.Fatal(err)
		}
	}
	if got := answer.GetProgress(); len(got.GetStarted()) != len(messages) || len(got.GetEnded()) != len(messages) {
		t.Fatalf("not every message was sent: %v", got)
	}
	return answer.GetProgress()
}

func TestCaptureAndSINR(t *testing.T) {
	sinr := func(signal, interference float64) float64 {
		return math.Pow(10, (signal-80)/10) / (math.Pow(10, (interference-80)/10) + math.Pow(10, noiseDBm/10))
	}
	for name, c := range map[string]struct {
		capture    *float64
		west, east float64    // dBm; east starts in the middle of west's payload
		want       [2]float64 // the SINR of each frame, or 0 if it is lost
	}{
		"a weak interferer":  {nil, 20, 0, [2]float64{sinr(20, 0), 0}},
		"no capture":         {nil, 0, 20, [2]float64{0, 0}},
		"capture":            {new(15.0), 0, 20, [2]float64{0, sinr(20, 0)}},
		"too weak a capture": {new(25.0), 0, 20, [2]float64{0, 0}},
	} {
		got := hiddenPair(t, c.capture, message(west, 0, c.west), message(east, 500*time.Microsecond, c.east))
		for i, o := range got.Ended {
			received := slices.Equal(o.Fates, []cosim.Fate{cosim.Fate_RECEIVED})
			if received != (c.want[i] > 0) || math.Abs(float64(o.Sinr[0])-c.want[i]) > 0.001*c.want[i] {
				t.Errorf("%s: want an SINR of %.1f, got %v", name, c.want[i], o)
			}
		}
	}
}

func TestTheCarrierStaysBusyAfterAFailedSignalField(t *testing.T) {
	got := hiddenPair(t, nil, message(west, 0, 0), message(east, 10*time.Microsecond, 20), message(middle, 300*time.Microsecond, 20))
	if spoiler, last := got.Started[1], got.Started[2]; last.Sender != middle || last.StartNs < spoiler.EndNs {
		t.Errorf("the middle did not wait: %v", got.Started)
	}
}
