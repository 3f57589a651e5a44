package apps

import (
	"slices"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/run/geonet"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/sim"
)

func (h *host) router() *geonet.Router { return geonet.Of(h.station) }

func (h *host) StationID() uint32               { return h.router().ID() }
func (h *host) StationType() its.StationType    { return h.router().Type }
func (h *host) ITSTime() its.Time               { return h.router().Time() }
func (h *host) Locate(p sim.Point) its.Position { return h.router().Locate(p) }

func (h *host) TrueHeading(at sim.Point, heading float64) float64 {
	return h.router().TrueHeading(at, heading)
}

func (h *host) GeoBroadcast(area its.Area, value its.Message) {
	h.sendStandard(h.Message(0, nil), value, &area)
}

func (h *host) sendStandard(m mac.Message, value its.Message, area *its.Area) {
	if !h.station.Stopped() {
		h.refuse(h.router().Send(m, value, area))
	}
}

// standardIn returns a payload that is a standard message, or a pointer to one, or else nil.
func standardIn(payload any) its.Message {
	switch m := payload.(type) {
	case its.Message:
		return m
	case its.CAM:
		return &m
	case its.DENM:
		return &m
	case its.CPM:
		return &m
	case its.VAM:
		return &m
	case its.SPATEM:
		return &m
	case its.MAPEM:
		return &m
	case its.BSM:
		return &m
	}
	return nil
}

// receivePacket gives listeners a packet's values, as if it had come straight from its source.
func (h *host) receivePacket(m *mac.Message, signal phy.Signal, p *geonet.Packet) {
	if !slices.ContainsFunc(h.listeners, func(l listener) bool { return l.port == p.Port }) {
		return
	}
	decoded := &h.service.decoded
	*decoded = *m
	decoded.From, decoded.Port, decoded.Payload, decoded.Created, decoded.Beacon = p.Source(), p.Port, p.Value(), p.Created, false
	h.notify(decoded, signal)
}

// Nearby returns all bodies within a distance, seen or not. The built-in applications measure against it.
func (h *host) Nearby(metres float64) []app.Object {
	return h.service.scene.Nearby(h.Body(), metres, h.Now())
}

// GateInterval returns the least time that the gatekeeper now keeps between packets, or 0.
func (h *host) GateInterval() sim.Time {
	if h.station.Gate == nil {
		return 0
	}
	return h.station.Gate.Interval()
}

// LargestPayload returns the size of the largest encoded message that the node can send in one packet.
func (h *host) LargestPayload() int { return h.router().LargestPayload() }
