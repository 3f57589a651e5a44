package its

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Signature is the kind of IEEE 1609.2 envelope around a packet. Encoding makes an envelope of the
// true size and form whose keys and signatures are zeros. Decoding opens one and verifies nothing.
type Signature uint8

// A signed packet names its signer by a Digest of its certificate, or carries the whole Certificate.
const (
	Unsigned Signature = iota
	Digest
	Certificate
)

var big = binary.BigEndian

// Values and tags of IEEE 1609.2, in the octet encoding rules.
const (
	envelopeVersion = 3
	tagUnsecured    = 0x80
	tagSigned       = 0x81
	tagDigest       = 0x80
	tagCertificate  = 0x81

	// The presence bits of a signed packet's header.
	hasExtensions = 0x80
	hasTime       = 0x40
	hasExpiry     = 0x20
	hasLocation   = 0x10
	hasRequest    = 0x08
	hasOthers     = 0x06

	signatureBytes = 66 // two tags, r and s
)

// envelope is what a signature says about its content.
type envelope struct {
	signature Signature
	aid       uint32
	time      Time
	location  *Position // that of the sender, which a DENM must give
}

func (e envelope) append(b, content []byte) []byte {
	if e.signature != Unsigned {
		b = append(b, envelopeVersion, tagSigned, 0, 0x40) // SHA-256; the content follows
	}
	b = append(b, envelopeVersion, tagUnsecured)
	switch n := len(content); {
	case n < 128:
		b = append(b, byte(n))
	case n < 256:
		b = append(b, 0x81, byte(n))
	default:
		b = big.AppendUint16(append(b, 0x82), uint16(n))
	}
	b = append(b, content...)
	if e.signature == Unsigned {
		return b
	}
	b = e.appendHeader(b)
	if e.signature == Digest {
		b = appendZeros(append(b, tagDigest), 8)
	} else {
		b = e.appendCertificate(append(b, tagCertificate, 1, 1))
	}
	return appendSignature(b)
}

func (e envelope) appendHeader(b []byte) []byte {
	present := byte(hasTime)
	if e.location != nil {
		present |= hasLocation
	}
	aid := big.AppendUint32(nil, e.aid)
	for len(aid) > 1 && aid[0] == 0 {
		aid = aid[1:]
	}
	b = append(append(b, present, byte(len(aid))), aid...)
	b = big.AppendUint64(b, uint64(e.time)*1000)
	if e.location != nil {
		b = append(appendPosition(b, *e.location), 0x10, 0) // at sea level
	}
	return b
}

// appendCertificate adds a certificate of 148 bytes, which is the size of a production car's.
func (e envelope) appendCertificate(b []byte) []byte {
	const week = 7 * 24 * 3600
	b = appendZeros(append(b, 0x80, 3, 0, 0x80), 8) // signed, version 3, explicit; its issuer's digest
	b = appendZeros(append(b, 0x10, 0x83), 5)       // with permissions, without a name or a revocation list
	b = big.AppendUint32(b, uint32(e.time/1000/week*week))
	b = append(b, 0x84, 0, 168)                                                                // valid for so many hours
	b = append(b, 1, 2, 0x80, 1, 36, 0x81, 4, 3, 1, 0, 0, 0x80, 1, 37, 0x81, 5, 4, 1, 0, 0, 0) // for CAMs and DENMs
	return appendSignature(appendZeros(append(b, 0x80, 0x80, 0x82), 32))                       // a compressed P-256 key
}

func appendSignature(b []byte) []byte { return appendZeros(append(b, 0x80, 0x80), signatureBytes-2) }

func appendZeros(b []byte, n int) []byte { return append(b, make([]byte, n)...) }

// reader takes bytes from the front of a packet. Once they run out, it gives zeros.
type reader struct {
	rest  []byte
	short bool
}

var errShort = errors.New("the packet ends too soon")

func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.short, r.rest = true, nil
		return nil
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

// number takes an unsigned number of up to four bytes.
func (r *reader) number(bytes int) (v uint32) {
	for _, b := range r.take(bytes) {
		v = v<<8 | uint32(b)
	}
	return v
}

// counted takes a length in the octet encoding rules, and then so many bytes.
func (r *reader) counted() []byte {
	n := r.number(1)
	if n >= 0x80 {
		n = min(r.number(int(n-0x80)), 1<<30)
	}
	return r.take(int(n))
}

// openEnvelope returns the content of an Ieee1609Dot2Data.
func openEnvelope(data []byte) (content []byte, e envelope, err error) {
	r := reader{rest: data}
	version, tag := r.number(1), r.number(1)
	signed := version == envelopeVersion && tag == tagSigned
	if signed {
		r.take(2)
		version, tag = r.number(1), r.number(1)
	}
	if !r.short && (version != envelopeVersion || tag != tagUnsecured) {
		return nil, e, fmt.Errorf("a security envelope of version %d and kind %#x: %w", version, tag, errors.ErrUnsupported)
	}
	content = r.counted()
	if signed {
		e = r.signer()
	}
	if r.short {
		return nil, e, errShort
	}
	return content, e, nil
}

// signer reads what follows the content of a signed packet.
func (r *reader) signer() envelope {
	e := envelope{signature: Digest}
	present := r.number(1)
	r.counted()
	if present&hasTime != 0 {
		e.time = Time((uint64(r.number(4))<<32 | uint64(r.number(4))) / 1000)
	}
	for _, field := range [...]struct{ bit, bytes int }{{hasExpiry, 8}, {hasLocation, 10}, {hasRequest, 3}} {
		if int(present)&field.bit != 0 {
			r.take(field.bytes)
		}
	}
	if present&hasOthers != 0 { // ETSI's profiles forbid these fields, so we do not look for the signer behind them
		return e
	}
	if present&hasExtensions != 0 {
		for i, flags := range r.counted() { // a count of unused bits, and a bit for each addition
			for ; i > 0 && flags != 0; flags &= flags - 1 {
				r.counted()
			}
		}
	}
	if r.number(1) == tagCertificate {
		e.signature = Certificate
	}
	r.take(signatureBytes) // at least so much must be left
	return e
}
