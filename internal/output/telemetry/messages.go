package telemetry

import (
	"encoding/json"
	"sync"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/results"
)

// batchEvery is the least wall time between two lists of messages.
const batchEvery = 250 * time.Millisecond

// MessageFeed is an engine.FrameObserver that sends some of the standard messages on the air, decoded.
type MessageFeed struct {
	send      func(Event)
	perSecond float64
	started   time.Time
	spent     map[uint16]float64 // by port: the seconds since the start whose allowance is used up

	mu      sync.Mutex
	waiting []*Message
	sentAt  time.Time
	batches counter
}

// NewMessageFeed returns a feed into send, which must not block. It takes so many
// messages of each kind in a second of wall time, so that beacons cannot crowd out warnings.
func NewMessageFeed(send func(Event), perSecond float64) *MessageFeed {
	return &MessageFeed{send: send, perSecond: perSecond, started: time.Now(), spent: map[uint16]float64{}}
}

// Frame implements engine.FrameObserver. It leaves out retries and forwarded copies.
func (f *MessageFeed) Frame(frame engine.Frame) {
	m := frame.Packet
	if m == nil || frame.Dropped || frame.Origin == nil {
		return
	}
	p, now := m.Standard, time.Since(f.started).Seconds()
	if p == nil || p.Forwarded || f.spent[p.Port] > now {
		return
	}
	f.spent[p.Port] = max(f.spent[p.Port], now-batchEvery.Seconds()) + 1/f.perSecond
	if value, ok := p.Value().(its.Message); ok {
		fields, _ := json.Marshal(value) // decoding gives no value that JSON lacks
		f.mu.Lock()
		defer f.mu.Unlock()
		f.waiting = append(f.waiting, &Message{
			TimeS: new(frame.End.Seconds()), Sender: text(frame.Sender.ID), Kind: new(value.Kind()), Bytes: new(uint32(m.Bytes)), Json: new(string(fields)),
		})
	}
}

// Start implements engine.Observer.
func (*MessageFeed) Start(engine.Start) error { return nil }

// Step implements engine.Observer.
func (f *MessageFeed) Step(engine.Step) { f.flush(batchEvery) }

// End implements engine.Observer.
func (f *MessageFeed) End(*results.Run) { f.flush(0) }

func (f *MessageFeed) flush(after time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.waiting) > 0 && time.Since(f.sentAt) >= after {
		f.send(&Messages{Seq: f.batches.next(), Messages: f.waiting})
		f.waiting, f.sentAt = nil, time.Now()
	}
}

// MarshalJSON returns an array of objects, each with its decoded message under the key "message".
func (m *Messages) MarshalJSON() ([]byte, error) {
	rows := make([]map[string]any, len(m.Messages))
	for i, row := range m.Messages {
		rows[i] = map[string]any{
			"seq": m.Seq, "time_s": row.TimeS, "sender": row.Sender, "kind": row.Kind, "bytes": row.Bytes, "message": json.RawMessage(row.GetJson()),
		}
	}
	return json.Marshal(rows)
}
