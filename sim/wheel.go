package sim

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/sys/prefetch"
)

// Most timers are set far ahead, such as the next beacon. Keeping them all in order would be slow,
// so they wait unsorted in the bucket of their time, which is sorted when its turn has come.
const (
	bucketShift = 17      // a bucket spans 131 µs
	buckets     = 1 << 13 // and all of them 1.07 s

	// To know the next foresight timers, buckets get their turn up to earliestTurn buckets early.
	foresight    = 4
	earliestTurn = 16
)

type wheel struct {
	buckets []bucket // nil until the first timer; the bucket of number n is at n modulo their count
	next    int64    // the first bucket that has not had its turn
	count   int      // timers in all buckets
	spare   []bucket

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
	if last := len(w.spare) - 1; *b == nil && last >= 0 {
		*b, w.spare = w.spare[last], w.spare[:last]
		prefetch.Slice(w.buckets[(n+4)&(buckets-4):][:4]) // the next timer of the same period goes there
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

// peek returns the first entry, or nil. It may also return nil if that is after until.
func (w *wheel) peek(now, until Time) *entry {
	for {
		waiting := len(w.sorted) - w.first
		switch {
		case w.count > 0 && (waiting < foresight && w.next <= bucketOf(now)+earliestTurn || waiting == 0 && w.next <= bucketOf(until)):
			w.turn()
		case waiting == 0:
			w.next = max(w.next, bucketOf(until)+1)
			return nil
		case w.sorted[w.first].isStale():
			w.pop()
		default:
			return &w.sorted[w.first]
		}
	}
}

func (e *entry) isStale() bool { return e.timer.place == stopped || e.timer.sequence != e.sequence }

// pop drops the first entry. It prefetches the third next timer, the list of the second, and the objects that the next one touches.
func (w *wheel) pop() {
	w.sorted[w.first].timer = nil
	w.first++
	next := w.sorted[w.first:]
	if len(next) > 2 {
		prefetch.Value(next[2].timer)
	}
	if len(next) > 1 {
		prefetch.Slice(next[1].timer.touches)
	}
	if len(next) > 0 {
		next[0].timer.touches.Load()
	}
}

// turn moves the timers of the next bucket to the sorted ones.
func (w *wheel) turn() {
	b := w.bucket(w.next)
	w.next++
	prefetch.Slice(*w.bucket(w.next + 3))
	if *b == nil {
		return
	}
	if len(w.sorted)+len(*b) > cap(w.sorted) || w.first >= 64 {
		w.sorted, w.first = slices.Delete(w.sorted, 0, w.first), 0
	}
	w.sorted = append(w.sorted, *b...)
	sortEntries(w.sorted[len(w.sorted)-len(*b):])
	w.count -= len(*b)
	clear(*b)
	w.spare, *b = append(w.spare, (*b)[:0]), nil
}

func sortEntries(s []entry) {
	if len(s) > 1 {
		slices.SortFunc(s, func(a, b entry) int { return b.lead(&a) - a.lead(&b) })
	}
}
