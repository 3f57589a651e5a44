package dot11

import (
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/combining"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

// IEEE 802.11bd in 10 MHz. A station sends either the new format (NGV), which 802.11p locks
// on and cannot decode, or repetitions of 802.11p's. Acknowledgements keep the old format.

// scheme is one MCS of the new format.
type scheme struct {
	bits int      // in a symbol
	like phy.Rate // the rate of 802.11p whose error curve it takes
	gain sim.DB   // by which it needs less SINR than that
}

// dualCarrier is the MCS that sends BPSK on two subcarriers.
const dualCarrier = 15

// schemes has its gains from the link simulations of Anwar et al. for white noise, at 10 % loss.
// They lack the dual carrier, which is about 3 dB better than MCS 0 in those of u-blox.
var schemes = map[int]scheme{
	0: {26, 3, 1.5}, 1: {52, 6, 1.7}, 2: {78, 9, 1.7}, 3: {104, 12, 1.7}, 4: {156, 18, 1.5},
	5: {208, 24, 1.7}, 6: {234, 27, 2.5}, 7: {260, 27, 0.7}, 8: {312, 27, -3.5}, dualCarrier: {13, 3, 4.5},
}

// mcsLike is the MCS with the modulation and code rate of each rate of 802.11p. BPSK at 3/4 has none.
var mcsLike = map[phy.Rate]int{3: 0, 4.5: 0, 6: 1, 9: 2, 12: 3, 18: 4, 24: 5, 27: 6}

// ngv is the new format as a group sends it.
type ngv struct {
	scheme
	period   int      // symbols between midambles
	training sim.Time // the length of a midamble, and of the preamble's last field
}

// newFormat returns the format of a message that asks for a rate.
func newFormat(bd *network.BD, rate phy.Rate) ngv {
	mcs := mcsLike[rate]
	if bd.MCS != nil {
		mcs = *bd.MCS
	}
	f := ngv{scheme: schemes[mcs], period: bd.MidamblePeriod, training: phy.Symbol}
	if mcs == dualCarrier {
		f.training = 14400 * time.Nanosecond
	}
	if bd.Gain != nil {
		f.gain = *bd.Gain
	}
	return f
}

func (s scheme) rate() phy.Rate { return phy.Rate(s.bits) / 8 }

// airtime leaves out the symbol that LDPC sometimes adds.
func (f ngv) airtime(bytes int) sim.Time {
	const preamble, delimiterBytes, serviceBits = 72 * time.Microsecond, 4, 16
	symbols := (8*(bytes+delimiterBytes) + serviceBits + f.bits - 1) / f.bits
	return preamble + f.training + sim.Time(symbols)*phy.Symbol + sim.Time((symbols-1)/f.period)*f.training
}

// repetition is a broadcast with its repetitions, which follow each other after a SIFS, whatever the carrier.
type repetition struct {
	frame phy.Frame
	left  int     // copies after the present one
	key   sim.Key // of the draws for the copies together
	timer *sim.Timer
	combining.Copies
}

// sendBD starts a message of a station with 802.11bd.
func (r *Radio) sendBD(f phy.Frame, m *mac.Message) {
	p, bd := r.phy, r.group.bd
	if bd.Repetitions == 0 {
		format := newFormat(bd, f.Rate)
		r.send(f, format.airtime(f.Bytes), p.decoder.shifted(format.scheme)).ngv = true
		return
	}
	if m.To != mac.Broadcast {
		r.sendOld(f)
		return
	}
	if r.repetition == nil {
		r.repetition = &repetition{timer: p.clock.NewTimer(r.sendCopy)}
	}
	r.repetition.Reset()
	r.repetition.frame, r.repetition.left, r.repetition.key = f, bd.Repetitions+1, r.key.At(r.frames+1)
	r.sendCopy()
}

func (r *Radio) sendCopy() {
	if r.block != nil {
		r.repetition.left--
		r.sendOld(r.repetition.frame).repetition = r.repetition
	}
}

// combine lets the radios with 802.11bd that lost a copy add its worst SINR to those of the copies before.
// It takes and returns the lost among those that stayed locked, and notes who has had the message already.
func (d *decoder) combine(rx *reception, lost uint64, keys *simd.Words) uint64 {
	t, b := rx.of, rx.block
	kept := t.repetition.In(t.phy.layout, b.index)
	lost &^= b.bd & kept.Decoded
	drawErrors(&d.thresholds, &b.exponent, rx.power, keys, uint32(t.repetition.key>>32), 0) // the first copy's draw serves all
	for lane := range simd.Each(lost & b.bd & b.exposed) {
		power := rx.power[lane]
		kept.SINR[lane] += power / (max(b.worstLevel[lane]-power, 0) + d.noise)
		sum := kept.SINR[lane]
		if d.noise > 0 && power >= t.curve.sensitivity && (sum >= t.curve.errorFree || d.thresholds[lane] >= t.curve.exponent(sum, chunkOf(0, t.end-t.start))) {
			lost &^= 1 << lane
		}
	}
	rx.repeated = kept.Decoded
	kept.Decoded |= rx.locked &^ lost
	return lost
}
