package sim

import "math/bits"

// entry carries its sort key, so that ordering never follows a pointer.
type entry struct {
	at       Time
	sequence uint64
	timer    *Timer
}

// lead returns 1 if e comes before o, and otherwise 0. It has no branch, which would be a coin toss here.
func (e *entry) lead(o *entry) int {
	_, borrow := bits.Sub64(e.sequence, o.sequence, 0)
	_, borrow = bits.Sub64(uint64(e.at), uint64(o.at), borrow)
	return int(borrow)
}

// timerHeap is a binary min-heap. container/heap would allocate on every push.
type timerHeap []entry

func (h *timerHeap) push(e entry) {
	*h = append(*h, e)
	h.raise(len(*h)-1, e)
}

// remove sinks the hole at i to a leaf and fills it with the last entry.
func (h *timerHeap) remove(i int) {
	last := len(*h) - 1
	e := (*h)[last]
	(*h)[last].timer = nil
	*h = (*h)[:last]
	if i == last {
		return
	}
	s := *h
	for child := 2*i + 1; child < last; child = 2*i + 1 {
		if child+1 < last {
			child += s[child+1].lead(&s[child])
		}
		s.put(i, s[child])
		i = child
	}
	s.raise(i, e)
}

func (h timerHeap) raise(i int, e entry) {
	for i > 0 {
		parent := (i - 1) / 2
		if e.lead(&h[parent]) == 0 {
			break
		}
		h.put(i, h[parent])
		i = parent
	}
	h.put(i, e)
}

func (h timerHeap) put(i int, e entry) {
	h[i] = e
	e.timer.index = i
}
