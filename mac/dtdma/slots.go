package dtdma

import "math/bits"

// slotSet is a set of the slots of one frame.
type slotSet []uint64

// newSets returns n empty sets that lie together in memory.
func newSets(n, slots int) []slotSet {
	words := (slots + 63) / 64
	all, sets := make(slotSet, n*words), make([]slotSet, n)
	for i := range sets {
		sets[i] = all[i*words:][:words:words]
	}
	return sets
}

func (s slotSet) add(slot int)      { s[slot>>6] |= 1 << (slot & 63) }
func (s slotSet) has(slot int) bool { return s[slot>>6]>>(slot&63)&1 != 0 }

// addRun adds the slots from first up to, but without, end.
func (s slotSet) addRun(first, end int) {
	for ; first < end; first = first&^63 + 64 {
		s[first>>6] |= ^uint64(0) >> (64 - min(end-first, 64)) << (first & 63)
	}
}

func (s slotSet) join(o slotSet) {
	for i, w := range o[:len(s)] {
		s[i] |= w
	}
}

// splice sets s to early's slots below a slot, and late's from it on.
func (s slotSet) splice(early, late slotSet, slot int) {
	word, below := slot/64, uint64(1)<<(uint(slot)%64)-1
	copy(s[:word], early)
	copy(s[word:], late[word:])
	if word < len(s) {
		s[word] = early[word]&below | late[word]&^below
	}
}

func (s slotSet) count() (n int) {
	for _, w := range s {
		n += bits.OnesCount64(w)
	}
	return n
}

// nthAbsent returns the nth slot, from 0, that is not in the set.
func (s slotSet) nthAbsent(n int) int {
	for i, w := range s {
		absent := ^w
		if here := bits.OnesCount64(absent); n >= here {
			n -= here
			continue
		}
		for ; n > 0; n-- {
			absent &= absent - 1
		}
		return i*64 + bits.TrailingZeros64(absent)
	}
	return -1
}
