// Package phy describes the radio that a MAC drives: OFDM rates and timing,
// the calls between MAC and medium, and the models of reception.
package phy

import (
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Timing of IEEE 802.11 OFDM in a 10 MHz channel.
const (
	Slot     = 13 * time.Microsecond
	SIFS     = 32 * time.Microsecond
	Preamble = 32 * time.Microsecond
	Symbol   = 8 * time.Microsecond // also the length of the SIGNAL field
)

// MaxFrameBytes is the largest frame that the SIGNAL field can announce.
const MaxFrameBytes = 4095

// Rate is a data rate in Mb/s: 3, 4.5, 6, 9, 12, 18, 24 or 27.
type Rate float64

// Rates returns the eight rates in rising order.
func Rates() [8]Rate { return [8]Rate{3, 4.5, 6, 9, 12, 18, 24, 27} }

// Airtime returns how long a frame of so many bytes, MAC header and checksum
// included, is on the air.
func (r Rate) Airtime(bytes int) sim.Time {
	const serviceBits, tailBits = 16, 6
	perSymbol := int(r * 8)
	symbols := (serviceBits + 8*bytes + tailBits + perSymbol - 1) / perSymbol
	return Preamble + Symbol + sim.Time(symbols)*Symbol
}
