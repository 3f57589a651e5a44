package controller

import "github.com/v2xbridge/v2xbridge/sim"

// links holds, for one sender, when each receiver's latest beacon from it was made.
// It is a hash table with linear probing, several times as fast here as a Go map.
// Addresses are counted up from 1, so they need no hash function.
type links struct {
	slots []link // a power of two of them, at most half in use
	used  int
}

type link struct {
	receiver uint32 // 0 in a free slot
	made     sim.Time
}

// find returns the receiver's slot, or the free one where it would go.
func (l *links) find(receiver uint32) *link {
	mask := uint32(len(l.slots) - 1)
	for i := receiver; ; i++ {
		if s := &l.slots[i&mask]; s.receiver == receiver || s.receiver == 0 {
			return s
		}
	}
}

// hear notes a reception, and reports whether the beacon is new to the receiver.
func (l *links) hear(receiver uint32, made sim.Time) bool {
	s := l.find(receiver)
	if s.receiver == 0 {
		*s = link{receiver, made}
		if l.used++; 2*l.used > len(l.slots) {
			l.rebuild(made - oldestAge)
		}
		return true
	}
	fresh := made > s.made
	s.made = max(s.made, made)
	return fresh
}

// rebuild forgets what was made before a time, and makes room for more.
func (l *links) rebuild(since sim.Time) {
	var kept []link
	for _, s := range l.slots {
		if s.receiver != 0 && s.made >= since {
			kept = append(kept, s)
		}
	}
	size := 16
	for size < 3*len(kept) {
		size *= 2
	}
	l.slots, l.used = make([]link, size), len(kept)
	for _, s := range kept {
		*l.find(s.receiver) = s
	}
}
