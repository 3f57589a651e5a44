package controller

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestLinksKeepWhatAMapDoesOfTheLastSeconds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var l links
	l.rebuild(0)
	want := map[uint32]sim.Time{}
	for i := range 100_000 {
		// The receivers pass by, and their addresses collide in the table.
		now, receiver := sim.Time(i)*time.Millisecond, uint32(1+i/20+64*random.IntN(8))
		if !l.hear(receiver, now) || l.hear(receiver, now) {
			t.Fatalf("at %v, a beacon is not new exactly once to %d", now, receiver)
		}
		if want[receiver] = now; i%1000 != 0 {
			continue
		}
		for receiver, made := range want {
			if got := l.find(receiver); made >= now-oldestAge && *got != (link{receiver, made}) {
				t.Fatalf("at %v: %+v, want %d at %v", now, got, receiver, made)
			}
		}
	}
	if len(l.slots) > 4096 {
		t.Errorf("%d slots for some 600 recent receivers", len(l.slots))
	}
}
