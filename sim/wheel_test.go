package sim

import (
	"runtime"
	"testing"
	"time"
	"weak"
)

func TestTheClockKeepsNoStoppedTimer(t *testing.T) {
	var c Clock
	// Two buckets have their turn, and become spare.
	c.NewTimer(func() {}).Set(10 * time.Millisecond)
	c.NewTimer(func() {}).Set(20 * time.Millisecond)
	c.RunUntil(time.Second)
	// A later bucket takes one of those, and outgrows it.
	var timers []weak.Pointer[Timer]
	for range 10 {
		timer := c.NewTimer(func() {})
		timer.After(time.Second)
		timers = append(timers, weak.Make(timer))
	}
	for _, timer := range timers {
		timer.Value().Stop()
	}
	runtime.GC()
	for i, timer := range timers {
		if timer.Value() != nil {
			t.Errorf("timer %d is still in memory", i)
		}
	}
	runtime.KeepAlive(&c)
}
