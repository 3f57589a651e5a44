package sim

// Most timers are set far ahead, such as the next beacon. Sorting them all would be slow, so they
// wait unsorted in the bucket of their time, and join the heap when that bucket's turn has come.
const (
	bucketShift = 17      // a bucket spans 131 µs
	buckets     = 1 << 13 // and all of them 1.07 s
)

type wheel struct {
	buckets []bucket // nil until the first timer; the bucket of number n is at n modulo their count
	next    int64    // the first bucket that has not joined the heap
	count   int      // timers in all buckets
	spare   []bucket
}

type bucket []entry

func bucketOf(t Time) int64 { return int64(t >> bucketShift) }

// holds reports whether a timer for that time belongs in a bucket.
func (w *wheel) holds(t Time) bool { return uint64(bucketOf(t)-w.next) < buckets }

func (w *wheel) add(e entry) {
	if w.buckets == nil {
		w.buckets = make([]bucket, buckets)
	}
	b := &w.buckets[bucketOf(e.at)%buckets]
	if last := len(w.spare) - 1; *b == nil && last >= 0 {
		*b, w.spare = w.spare[last], w.spare[:last]
	}
	e.timer.index, *b = len(*b), append(*b, e)
	w.count++
}

func (w *wheel) remove(t *Timer) {
	b := &w.buckets[bucketOf(t.at)%buckets]
	last := len(*b) - 1
	moved := (*b)[last]
	(*b)[t.index], moved.timer.index = moved, t.index
	(*b)[last].timer, *b = nil, (*b)[:last]
	w.count--
}

// turn moves the timers of the next bucket to a heap.
func (w *wheel) turn(to *timerHeap) {
	b := &w.buckets[w.next%buckets]
	if w.next++; *b == nil {
		return
	}
	for _, e := range *b {
		e.timer.place = inHeap
	}
	for i, e := range *b {
		to.push(e)
		(*b)[i].timer = nil
	}
	w.count -= len(*b)
	w.spare, *b = append(w.spare, (*b)[:0]), nil
}
