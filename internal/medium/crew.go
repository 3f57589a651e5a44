package medium

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// maxCrew bounds a crew: a frame has too few tasks to keep more goroutines busy.
const maxCrew = 8

// patience is how often an idle helper looks for work before it sleeps.
const patience = 1 << 16

// Handing work to another core and back takes microseconds, so a crew shares only
// frames that take longer than worthSharing. It times one in timeEvery, done alone.
const (
	worthSharing = 10 * time.Microsecond
	timeEvery    = 128
)

// crew shares the tasks of one frame among goroutines. Frames follow each other
// within microseconds, less than it takes to wake a thread, so helpers poll.
type crew struct {
	do      func(worker, task int)
	helpers int
	wake    chan struct{}
	stopped sync.WaitGroup
	runs    int
	alone   time.Duration // running mean of the timed runs
	_       [64]byte

	untaken  atomic.Int32
	_        [64]byte
	undone   atomic.Int32
	sleeping atomic.Int32
}

func newCrew(size int, do func(worker, task int)) *crew {
	c := &crew{do: do, helpers: size - 1, wake: make(chan struct{}, size)}
	for worker := 1; worker < size; worker++ {
		c.stopped.Go(func() { c.help(worker) })
	}
	return c
}

// shares reports whether the next run will use the helpers.
func (c *crew) shares() bool { return c.alone > worthSharing && c.runs%timeEvery != 0 }

// run calls do for the tasks 0 to n−1, and returns when all are done.
func (c *crew) run(n int) {
	switch {
	case c.shares():
		c.share(n)
	case c.helpers > 0 && c.runs%timeEvery == 0:
		began := time.Now()
		c.solo(n)
		c.alone += (min(time.Since(began), 4*worthSharing) - c.alone) / 8
	default:
		c.solo(n)
	}
	c.runs++
}

func (c *crew) solo(n int) {
	for task := range n {
		c.do(0, task)
	}
}

func (c *crew) share(n int) {
	c.undone.Store(int32(n))
	c.untaken.Store(int32(n))
	for c.sleeping.Load() > 0 {
		c.sleeping.Add(-1)
		c.wake <- struct{}{}
	}
	c.work(0)
	for spins := 1; c.undone.Load() > 0; spins++ {
		yieldSometimes(spins)
	}
}

// work does tasks until none is left, and reports whether it did any.
func (c *crew) work(worker int) bool {
	var done int32
	for left := c.untaken.Load(); left > 0; left = c.untaken.Load() {
		if c.untaken.CompareAndSwap(left, left-1) {
			c.do(worker, int(left-1))
			done++
		}
	}
	if done > 0 {
		c.undone.Add(-done)
	}
	return done > 0
}

func (c *crew) help(worker int) {
	for {
		c.sleeping.Add(1)
		if _, open := <-c.wake; !open {
			return
		}
		for spins := 1; spins < patience; spins++ {
			if c.work(worker) {
				spins = 0
			} else {
				yieldSometimes(spins)
			}
		}
	}
}

func yieldSometimes(spins int) {
	if spins%1024 == 0 {
		runtime.Gosched()
	}
}

func (c *crew) close() {
	close(c.wake)
	c.stopped.Wait()
}
