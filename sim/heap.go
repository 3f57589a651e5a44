package sim

// entry carries its sort key, so that ordering never follows a pointer.
type entry struct {
	at       Time
	sequence uint64
	timer    *Timer
}

func (e *entry) before(o *entry) bool { return e.at < o.at || e.at == o.at && e.sequence < o.sequence }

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
		if child+1 < last && s[child+1].before(&s[child]) {
			child++
		}
		s.put(i, s[child])
		i = child
	}
	s.raise(i, e)
}

func (h timerHeap) raise(i int, e entry) {
	for i > 0 {
		parent := (i - 1) / 2
		if !e.before(&h[parent]) {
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
