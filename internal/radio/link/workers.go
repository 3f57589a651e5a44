package link

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// maxWorkers bounds a pool: a frame has too few tasks to keep more goroutines busy.
const maxWorkers = 8

// idleSpins is how often an idle helper looks for work before it sleeps.
const idleSpins = 1 << 16

// Handing work to another core and back takes microseconds, so the pool shares only
// frames that take longer than worthSharing. It times one in timeEvery, done alone.
const (
	worthSharing = 10 * time.Microsecond
	timeEvery    = 128
)

// workerPool shares the tasks of one frame among goroutines. Frames follow each other
// within microseconds, less than it takes to wake a thread, so helpers poll.
type workerPool struct {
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

func newWorkerPool(size int, do func(worker, task int)) *workerPool {
	p := &workerPool{do: do, helpers: size - 1, wake: make(chan struct{}, size)}
	for worker := 1; worker < size; worker++ {
		p.stopped.Go(func() { p.help(worker) })
	}
	return p
}

// shares reports whether the next run will use the helpers.
func (p *workerPool) shares() bool { return p.alone > worthSharing && p.runs%timeEvery != 0 }

// run calls do for the tasks 0 to n−1, and returns when all are done.
func (p *workerPool) run(n int) {
	switch {
	case p.shares():
		p.share(n)
	case p.helpers > 0 && p.runs%timeEvery == 0:
		began := time.Now()
		p.solo(n)
		p.alone += (min(time.Since(began), 4*worthSharing) - p.alone) / 8
	default:
		p.solo(n)
	}
	p.runs++
}

func (p *workerPool) solo(n int) {
	for task := range n {
		p.do(0, task)
	}
}

func (p *workerPool) share(n int) {
	p.undone.Store(int32(n))
	p.untaken.Store(int32(n))
	for p.sleeping.Load() > 0 {
		p.sleeping.Add(-1)
		p.wake <- struct{}{}
	}
	p.work(0)
	for spins := 1; p.undone.Load() > 0; spins++ {
		yieldSometimes(spins)
	}
}

// work does tasks until none is left, and reports whether it did any.
func (p *workerPool) work(worker int) bool {
	var done int32
	for left := p.untaken.Load(); left > 0; left = p.untaken.Load() {
		if p.untaken.CompareAndSwap(left, left-1) {
			p.do(worker, int(left-1))
			done++
		}
	}
	if done > 0 {
		p.undone.Add(-done)
	}
	return done > 0
}

func (p *workerPool) help(worker int) {
	for {
		p.sleeping.Add(1)
		if _, open := <-p.wake; !open {
			return
		}
		for spins := 1; spins < idleSpins; spins++ {
			if p.work(worker) {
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

func (p *workerPool) close() {
	close(p.wake)
	p.stopped.Wait()
}
