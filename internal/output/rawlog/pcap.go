package rawlog

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mac"
)

// Radiotap's fields and flags, from radiotap.org.
const (
	fieldFlags   = 1 << 1
	fieldRate    = 1 << 2
	fieldChannel = 1 << 3
	fieldSignal  = 1 << 5
	fieldTxPower = 1 << 10

	flagChecksumAtEnd = 0x10
	channelOFDM       = 0x0040
	channel5GHz       = 0x0100
	channelHalfRate   = 0x4000 // 10 MHz wide
)

// The first byte of IEEE 802.11's frame control, and a flag of the second.
const (
	typeData  = 0x08
	typeAck   = 0xd4
	flagRetry = 0x08
)

const checksumBytes = 4

// snap is an LLC header with the EtherType that IEEE 802 keeps for local experiments.
var snap = []byte{0xaa, 0xaa, 0x03, 0, 0, 0, 0x88, 0xb5}

// capture is a pcap file of every frame that was sent, or of what one node sent and received.
type capture struct {
	*file
	w         *pcapgo.Writer
	node      string // "" for all
	frequency uint16 // MHz
	packets   int
	packet    []byte
}

func newCapture(l *Logs, node string) (*capture, error) {
	f, err := l.create("frames.pcap")
	if err != nil {
		return nil, err
	}
	c := &capture{file: f, w: pcapgo.NewWriterNanos(f.File), node: node, frequency: uint16(min(math.Round(l.frequency), math.MaxUint16))}
	return c, c.w.WriteFileHeader(math.MaxUint16, layers.LinkTypeIEEE80211Radio)
}

func (c *capture) add(f engine.Frame, number int64) {
	if c.node == "" || c.node == f.Sender.ID {
		c.write(f, number, fieldTxPower, new(float64(f.Frame.Power)))
		return
	}
	for i := range f.Heard {
		h := &f.Heard[i]
		for lane := range simd.Each(h.Fates[network.Received]) {
			if f.Present.Nodes[h.Block*simd.Lanes+lane].ID == c.node {
				c.write(f, number, fieldSignal, signal(h, lane))
			}
		}
	}
}

// write adds a packet at the time of the frame's end. dBm, unless nil, goes into the field named by level.
func (c *capture) write(f engine.Frame, number int64, level uint32, dBm *float64) {
	if c.ended {
		return
	}
	little := binary.LittleEndian
	fields, channel := uint32(fieldFlags|fieldRate|fieldChannel), uint16(channelOFDM|channelHalfRate)
	if dBm != nil {
		fields |= level
	}
	if c.frequency/1000 == 5 {
		channel |= channel5GHz
	}
	p := little.AppendUint32(append(c.packet[:0], 0, 0, 0, 0), fields) // version, padding, length
	p = append(p, flagChecksumAtEnd, byte(2*f.Frame.Rate))
	p = little.AppendUint16(little.AppendUint16(p, c.frequency), channel)
	if dBm != nil {
		p = append(p, byte(int8(max(math.MinInt8, min(math.Round(*dBm), math.MaxInt8)))))
	}
	header := len(p)
	little.PutUint16(p[2:], uint16(header))
	p = appendFrame(p, f, number)
	c.packet = little.AppendUint32(p, crc32.ChecksumIEEE(p[header:]))
	c.packets++
	size := len(c.packet)
	c.check(c.w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(f.End)), CaptureLength: size, Length: size}, c.packet))
}

// appendFrame adds an 802.11 frame as long as the simulated one, but for its checksum.
// Messages have no bytes of their own, so the body is the sender's id and then zeros.
func appendFrame(p []byte, f engine.Frame, number int64) []byte {
	m, ok := f.Frame.Payload.(*mac.Message)
	if !ok {
		to := mac.Broadcast
		if ack, ok := f.Frame.Header.(mac.Addressed); ok {
			to = ack.Receiver()
		}
		return appendAddress(append(p, typeAck, 0, 0, 0), to)
	}
	end, flags := len(p)+f.Frame.Bytes-checksumBytes, byte(0)
	if f.Birth == nil {
		flags = flagRetry
	}
	p = append(p, typeData, flags, 0, 0)
	p = appendAddress(appendAddress(appendAddress(p, m.To), m.From), mac.Broadcast) // outside a BSS, its id is the wildcard
	p = binary.LittleEndian.AppendUint16(p, uint16(number)<<4)
	p = append(p, snap...)
	body := max(0, end-len(p))
	p = append(p, make([]byte, body)...)
	copy(p[len(p)-body:], f.Sender.ID)
	return p
}

// appendAddress adds a locally administered address.
func appendAddress(p []byte, a mac.Address) []byte {
	if a == mac.Broadcast {
		return append(p, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff)
	}
	return binary.BigEndian.AppendUint32(append(p, 0x02, 0), uint32(a))
}
