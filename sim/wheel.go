package sim

import (
	"cmp"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// Most timers are set far ahead, such as the next beacon. Keeping them all in order would be slow,
// so they wait unsorted in the bucket of their time, which is sorted when its turn has come.
const (
	bucketShift = 21      // a bucket spans 2.1 ms
	buckets     = 1 << 10 // and all of them 2.1 s

	// To know the next foresight timers, buckets get their turn up to earliestTurn buckets early.
	foresight    = 4
	earliestTurn = 2
)

type wheel struct {
	buckets []bucket // nil until the first timer; the bucket of number n is at n modulo their count
	next    int64    // the first bucket that has not had its turn
	count   int      // timers in all buckets
	pool    []bucket

	sorted []entry // of the buckets before next. Stopping a timer leaves its entry here
	first  int     // the entries before it are done
}

type bucket []entry

func bucketOf(t Time) int64 { return int64(t >> bucketShift) }

// holds reports whether a timer for that time belongs in a bucket.
func (w *wheel) holds(t Time) bool { return uint64(bucketOf(t)-w.next) < buckets }

func (w *wheel) bucket(n int64) *bucket { return &w.buckets[n&(buckets-1)] }

func (w *wheel) add(e entry) {
	if w.buckets == nil {
		w.buckets = make([]bucket, buckets)
	}
	n := bucketOf(e.at)
	b := w.bucket(n)
	if last := len(w.pool) - 1; *b == nil && last >= 0 {
		*b = w.pool[last]
		w.pool = slices.Delete(w.pool, last, last+1) // or it would keep the timers of an array that the bucket outgrows
	}
	e.timer.index, *b = len(*b), append(*b, e)
	w.count++
}

func (w *wheel) remove(t *Timer) {
	if bucketOf(t.at) < w.next {
		return
	}
	b := w.bucket(bucketOf(t.at))
	last := len(*b) - 1
	moved := (*b)[last]
	(*b)[t.index], moved.timer.index = moved, t.index
	(*b)[last].timer, *b = nil, (*b)[:last]
	w.count--
}

// turnUntilSorted gives buckets their turn, up to a last one, until so many entries are sorted.
func (w *wheel) turnUntilSorted(entries int, last int64) {
	for more := true; more && len(w.sorted)-w.first < entries; {
		more = w.turn(last)
	}
}

// pop takes the first entry, and returns its timer, or nil if that has been stopped or moved since.
// It prefetches in stages what the coming timers use, since each stage leads to the next.
func (w *wheel) pop() *Timer {
	e := &w.sorted[w.first]
	t, at, sequence := e.timer, e.at, e.sequence
	e.timer = nil
	w.first++
	w.turnUntilSorted(foresight, bucketOf(at)+earliestTurn)
	next := w.sorted[w.first:]
	if len(next) > 3 {
		prefetch.Value(next[3].timer)
		prefetch.Value(next[2].timer.uses)
		if list := next[1].timer.uses; list != nil {
			prefetch.Slice(*list)
		}
		if list := next[0].timer.uses; list != nil {
			prefetch.Func(next[0].timer.fire)
			list.Load()
		}
	}
	if t.place == stopped || t.sequence != sequence {
		return nil
	}
	return t
}

// turn moves the timers of the next bucket to the sorted ones. It reports false if that comes after the last.
func (w *wheel) turn(last int64) bool {
	if w.count == 0 {
		w.next = max(w.next, last+1)
	}
	if w.next > last {
		return false
	}
	b := w.bucket(w.next)
	w.next++
	if *b == nil {
		return true
	}
	if len(w.sorted)+len(*b) > cap(w.sorted) || w.first >= 64 {
		w.sorted, w.first = slices.Delete(w.sorted, 0, w.first), 0
	}
	w.sorted = append(w.sorted, *b...)
	slices.SortFunc(w.sorted[len(w.sorted)-len(*b):], func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.sequence, b.sequence))
	})
	clear(*b)
	w.count -= len(*b)
	following := *w.bucket(w.next)
	prefetch.Slice(following[:min(len(following), 16)])
	w.pool, *b = append(w.pool, (*b)[:0]), nil
	return true
}
