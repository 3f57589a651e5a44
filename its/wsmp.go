package its

import (
	"errors"
	"fmt"
)

// WSM is a WAVE short message (IEEE 1609.3, version 3), with the IEEE 1609.2 envelope that its payload always has.
type WSM struct {
	PSID      uint32 // names the application: PortBSM for a BSM
	Signature Signature
	Time      Time // of a signature
	Payload   []byte
}

const (
	wsmpVersion = 3
	wsmpOptions = 0x08
	longestWSM  = 1<<14 - 1
)

// firstPSID is the least PSID that takes 1, 2, 3 and 4 bytes, and the first that is too large.
var firstPSID = [...]uint32{0, 0x80, 0x4080, 0x204080, 0x10204080}

// Encode returns the message from its WSMP header on.
func (w *WSM) Encode() ([]byte, error) {
	data := envelope{signature: w.Signature, aid: w.PSID, time: w.Time}.append(nil, w.Payload)
	if len(data) > longestWSM || w.PSID >= firstPSID[4] || w.Signature > Certificate {
		return nil, fmt.Errorf("WSMP: %d bytes, PSID %#x or signature %d is out of range", len(data), w.PSID, w.Signature)
	}
	more := 0 // the bytes of the PSID after its first, which has as many leading ones
	for w.PSID >= firstPSID[more+1] {
		more++
	}
	psid := big.AppendUint32(nil, w.PSID-firstPSID[more])[3-more:]
	psid[0] |= ^byte(0xff >> more)
	b := append([]byte{wsmpVersion, 0}, psid...)
	if len(data) < 128 {
		b = append(b, byte(len(data)))
	} else {
		b = big.AppendUint16(b, 0x8000|uint16(len(data)))
	}
	return append(b, data...), nil
}

// DecodeWSM reads a message from its WSMP header on. The Payload is a part of data.
func DecodeWSM(data []byte) (*WSM, error) {
	w := new(WSM)
	if err := w.decode(data); err != nil {
		return nil, fmt.Errorf("WSMP: %w", err)
	}
	return w, nil
}

func (w *WSM) decode(data []byte) error {
	r := reader{rest: data}
	first := r.number(1)
	if !r.short && first&^wsmpOptions != wsmpVersion {
		return fmt.Errorf("first byte %#x: %w", first, errors.ErrUnsupported)
	}
	r.skipOptions(first&wsmpOptions != 0)
	transport := r.number(1) // 0 for a PSID, 1 for a PSID and options
	if transport > 1 {
		return fmt.Errorf("transport %d: %w", transport, errors.ErrUnsupported)
	}
	lead, more := r.number(1), 0
	for more < 3 && lead&(0x80>>more) != 0 {
		more++
	}
	w.PSID = firstPSID[more] + lead&(0x7f>>more)<<(8*more) + r.number(more)
	r.skipOptions(transport == 1)
	body := r.take(r.shortCount())
	if r.short {
		return errShort
	}
	payload, e, err := openEnvelope(body)
	w.Payload, w.Signature, w.Time = payload, e.signature, e.time
	return err
}

// shortCount takes a count of one byte, or of two if the high bit is set.
func (r *reader) shortCount() int {
	n := r.number(1)
	if n >= 0x80 {
		n = n&0x7f<<8 | r.number(1)
	}
	return int(n)
}

func (r *reader) skipOptions(present bool) {
	if !present {
		return
	}
	for n := r.shortCount(); n > 0 && !r.short; n-- {
		r.take(1)
		r.take(r.shortCount())
	}
}
