package ns3

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/phy"
)

// The nodes of hiddenPair. West and east cannot hear each other, and lose 80 dB to the middle.
const west, middle, east = 1, 2, 3

const noiseDBm = -100

// message is a frame of 1,384 µs, handed to the MAC that long after the first millisecond.
func message(sender uint32, after time.Duration, dbm float64) *cosim.Message {
	return &cosim.Message{Id: uint64(sender), Sender: sender, TimeNs: int64(time.Millisecond + after), Bytes: 1000, RateMbps: 6, PowerDbm: dbm}
}

// hiddenPair is play for messages that must all be sent.
func hiddenPair(t *testing.T, captureDB *float64, messages ...*cosim.Message) *cosim.Progress {
	t.Helper()
	got := play(t, captureDB, messages...)
	if len(got.GetStarted()) != len(messages) || len(got.GetEnded()) != len(messages) {
		t.Fatalf("not every message was sent: %v", got)
	}
	return got
}

// play runs the real ns-3 for 10 ms.
func play(t *testing.T, captureDB *float64, messages ...*cosim.Message) *cosim.Progress {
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
		Access: &cosim.Access{CwMin: 15, CwMax: 1023, SlotNs: 13000, Attempts: 1, QueueFrames: 3, QueueLifetimeNs: 1e9},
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

func TestAFrameThatWinsTheReceiverKeepsTheLoserAsInterference(t *testing.T) {
	got := hiddenPair(t, nil, message(west, 0, 0), message(east, time.Microsecond, 20)).Ended[1]
	want := 1e-6 / (1e-8 + 1e-10)
	if math.Abs(float64(got.Sinr[0])/want-1) > 0.001 {
		t.Errorf("want an SINR of %.1f, got %v", want, got)
	}
}

func TestTheCarrierStaysBusyAfterAFailedSignalField(t *testing.T) {
	got := hiddenPair(t, nil, message(west, 0, 0), message(east, 10*time.Microsecond, 20), message(middle, 300*time.Microsecond, 20))
	if spoiler, last := got.Started[1], got.Started[2]; last.Sender != middle || last.StartNs < spoiler.EndNs {
		t.Errorf("the middle did not wait: %v", got.Started)
	}
}

// The standard pads a frame to whole symbols of 8 µs, and ns-3 to those of a 20 MHz channel.
func TestAFrameMayEndHalfASymbolEarly(t *testing.T) {
	for bytes, want := range map[uint32]time.Duration{436: 236 * time.Microsecond, 446: 240 * time.Microsecond} {
		m := message(west, 0, 20)
		m.Bytes, m.RateMbps = bytes, 18
		frame := hiddenPair(t, nil, m).Started[0]
		got, standard := time.Duration(frame.EndNs-frame.StartNs), phy.Rate(18).Airtime(int(bytes))
		if got != want || standard != 240*time.Microsecond {
			t.Errorf("%d bytes take %v in ns-3 and %v by the standard", bytes, got, standard)
		}
	}
}

func TestFramesThatBeginTogetherCollideAndALaterOneFindsTheReceiverLocked(t *testing.T) {
	for lag, want := range map[time.Duration]cosim.Fate{0: cosim.Fate_GARBLED, 2 * time.Microsecond: cosim.Fate_GARBLED, 10 * time.Microsecond: cosim.Fate_LOCKED} {
		got := hiddenPair(t, nil, message(west, 0, 20), message(east, lag, 0)).Ended
		if got[0].Fates[0] != cosim.Fate_RECEIVED || got[1].Fates[0] != want {
			t.Errorf("%v later: %v", lag, got)
		}
	}
}

func TestAMessageTakesThePlaceOfAStaleOne(t *testing.T) {
	var messages []*cosim.Message
	for i, replaces := range []uint64{0, 1, 0, 2} { // the first is on the air when the others come
		m := message(west, time.Duration(i)*200*time.Microsecond, 20)
		m.Id, m.Replaces, m.Bytes = uint64(i+1), replaces, m.Bytes+uint32(i)
		messages = append(messages, m)
	}
	got := play(t, nil, messages...)
	var sent [][2]uint64
	for _, f := range got.Started {
		sent = append(sent, [2]uint64{f.Message, uint64(f.Bytes)})
	}
	if !slices.Equal(sent, [][2]uint64{{1, 1000}, {4, 1003}, {3, 1002}}) || !slices.Equal(got.Done, []uint64{1, 2, 4, 3}) {
		t.Errorf("sent %v, and was done with %v", sent, got.Done)
	}
}

func TestEveryMessageComesBackFromAFullQueue(t *testing.T) {
	var messages []*cosim.Message
	for id := range uint64(5) {
		m := message(west, 0, 20)
		m.Id = id + 1
		messages = append(messages, m)
	}
	got := play(t, nil, messages...)
	if len(got.Started) != 3 || !slices.Equal(got.Done, []uint64{4, 5, 1, 2, 3}) {
		t.Errorf("got %v", got)
	}
}

func TestAFailedUnicastIsReported(t *testing.T) {
	near, far := message(west, 0, 20), message(east, 5*time.Millisecond, 20)
	near.Receiver, far.Receiver = middle, west
	got := play(t, nil, near, far)
	if !slices.Equal(got.Unacknowledged, []uint64{east}) || len(got.Done) != 2 {
		t.Errorf("got %v", got)
	}
}
