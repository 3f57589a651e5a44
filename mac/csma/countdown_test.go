package csma

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/mac/internal/mactest"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The road is crowded and several ranges long, so there are hidden senders, EIFS, NAVs and retries.
// Nodes are added in mid-run, which changes the layout.
func TestARadioCountsDownAsTheMACWould(t *testing.T) {
	for seed := range uint64(4) {
		var logs [2][]string
		for i, exact := range []bool{true, false} {
			w, r := mactest.New(t, seed, func(s *network.Settings) { s.Exact = exact }), rand.New(rand.NewPCG(seed, 1))
			add := func() {
				n := w.Add(Model().Defaults, 600*r.Float64(), mac.Station{Receives: true})
				if counts := n.MAC.(*node).contenders[0].backoff.Wants() == 0; counts == exact {
					t.Fatalf("exact is %v, and the radio counts: %v", exact, counts)
				}
				for range 6 {
					to := mac.Address(r.IntN(3) / 2 * r.IntN(len(w.Nodes)))
					n.SendAt(w.Now()+sim.Time(r.Int64N(int64(30*time.Millisecond))), func(m *mac.Message) { m.To = to })
				}
			}
			for range 120 {
				add()
				w.RunUntil(w.Now() + 200*time.Microsecond)
			}
			w.RunUntil(time.Second)
			for _, f := range w.Frames {
				decoded := []rune(f.Decoded)
				slices.Sort(decoded)
				f.Decoded = string(decoded)
				logs[i] = append(logs[i], f.String())
			}
			slices.Sort(logs[i])
		}
		if len(logs[0]) < 800 || !slices.Equal(logs[0], logs[1]) {
			t.Errorf("seed %d: %d frames when the MAC counts, and %d when the radio does, or they differ", seed, len(logs[0]), len(logs[1]))
		}
	}
}
