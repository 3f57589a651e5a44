package busycoll

import (
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// signal is what a tone means. Of two that overlap, the greater wins (2.4).
type signal int8

const (
	silence signal = iota
	busy
	coll
)

// read tells tones apart by length. A node's own tone is part of the burst, so COLL wins over its BUSY too.
func (n *node) read(b phy.Burst) signal {
	if b.Length < n.Busy {
		return silence
	}
	heard := busy
	if b.Length > (n.Busy+n.Coll)/2 {
		heard = coll
	}
	if n.Confusion > 0 && n.misreads.At(uint64(b.Start)).Uniform() < n.Confusion {
		return busy + coll - heard
	}
	return heard
}

// result returns what the receivers said of the node's last frame.
func (n *node) result() (heard signal) {
	for b, ok := n.Radio.NextBurst(n.sentAt); ok && b.Start <= n.collectUntil; b, ok = n.Radio.NextBurst(b.Start + 1) {
		heard = max(heard, n.read(b))
	}
	return heard
}

// NextBan implements access.Bans: the NAV for other nodes' exchanges. It runs from DATA,
// T_rep and one more whole exchange before their BUSY, so that nothing begun earlier can run into them.
func (n *node) NextBan(t sim.Time) (start, end sim.Time, ok bool) {
	tone, ok := n.nextBusy(t - n.period - n.Busy + 1)
	tone += n.period
	return tone - *n.Data - phy.SIFS - n.exchange(), tone + n.Busy, ok
}

// nextBusy returns the start of the first BUSY from t on that it sent, or heard for another's frame (figure 4).
// COLL reserves nothing, even over its own BUSY: the senders will move (figure 5).
func (n *node) nextBusy(t sim.Time) (sim.Time, bool) {
	for {
		sent, answered := n.responder.NextTone(t)
		b, heard := n.Radio.NextBurst(t)
		switch {
		case answered && sent < n.Clock.Now() && (!heard || sent < b.Start):
			return sent, true // other energy hid its own tone from it
		case !heard:
			return 0, false
		case n.read(b) == busy && (b.Start < n.sentAt || b.Start > n.collectUntil):
			return b.Start, true
		}
		t = b.Start + 1
	}
}
