package bridge_test

import (
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
)

// BenchmarkRadios runs the same traffic on each radio, on one thread.
func BenchmarkRadios(b *testing.B) {
	for _, radio := range []string{"mac=csma", "radio.standard=802.11bd", "mac=lte-v2x", "mac=nr-v2x"} {
		b.Run(radio, func(b *testing.B) {
			s, err := bridge.Load("highway", radio)
			for err == nil && b.Loop() {
				_, err = s.Run(b.Context(), bridge.Options{Threads: 1})
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
