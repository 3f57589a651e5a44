// Package emulation is the service through which outside programs and devices play nodes of a run in real time.
package emulation

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/geonet"
	"github.com/v2xbridge/v2xbridge/internal/run/standard"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/phy"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	mostWaiting    = 1024 // frames in each direction
	ethernetHeader = 14
	// noticeablyLate is a tenth of the usual time between beacons.
	noticeablyLate = 10 * time.Millisecond
)

// Open connects the devices of a run. It returns nil if there are none.
func Open(env *engine.Env) (*Service, error) {
	if !env.Scenario.Emulates() || env.Trial {
		return nil, nil
	}
	v := &Service{Env: env}
	var ctx context.Context
	ctx, v.hangUp = context.WithCancel(env.Context)
	env.Register(v)
	for i, g := range env.Scenario.Groups {
		if g.Emulate == nil {
			continue
		}
		if err := v.connect(ctx, g.Name, g.Emulate); err != nil {
			return nil, sim.BadInput("groups.%d.emulate: %w", i, err)
		}
	}
	return v, nil
}

// Service holds the devices of a run.
type Service struct {
	*engine.Env
	devices []*Device
	zero    time.Time // when the run's clock read 0

	hangUp           context.CancelFunc
	readers, writers sync.WaitGroup
}

// frame is a packet in the device's framing, and the wall time at which it was due on the other side.
type frame struct {
	data []byte
	due  time.Time
}

// Device is the outside end of one node.
type Device struct {
	service *Service
	group   string
	bare    bool
	link    link
	station *engine.Station // nil until the node joins
	router  geonet.Device

	in, out chan frame
	next    frame      // taken from in, and waiting for its time
	timer   *sim.Timer // runs while there is one

	malformed          int
	dropped            atomic.Int64
	lateIn, lateOut    lateness
	malformedWhy, lost error // the first of each
}

func (v *Service) connect(ctx context.Context, group string, e *scenario.Emulation) (err error) {
	if !v.Realtime {
		return errors.New("an outside program can play a node only in a run with --realtime")
	}
	d := &Device{service: v, group: group, bare: e.Framing == "bare", in: make(chan frame, mostWaiting), out: make(chan frame, mostWaiting)}
	if d.link, err = openLink(ctx, e); err != nil {
		return err
	}
	d.timer, v.devices = v.Clock.NewTimer(d.inject), append(v.devices, d)
	v.readers.Go(func() { d.link.listen(func(data []byte) { d.offer(d.in, frame{data, time.Now()}) }) })
	v.writers.Go(d.write)
	return nil
}

// offer never waits, so that neither side can hold the other up.
func (d *Device) offer(queue chan<- frame, f frame) {
	select {
	case queue <- f:
	default:
		d.dropped.Add(1)
	}
}

func (d *Device) write() {
	for f := range d.out {
		if err := d.link.send(f.data); err == nil {
			d.lateOut.add(time.Since(f.due))
		} else {
			d.dropped.Add(1)
			d.lost = cmp.Or(d.lost, err)
		}
	}
}

// Attach returns the device that plays a station of a group with emulation.
func (v *Service) Attach(s *engine.Station, router *geonet.Router) *Device {
	d := v.devices[slices.IndexFunc(v.devices, func(d *Device) bool { return d.group == s.Group().Name })]
	d.station, d.router = s, geonet.Device{Router: router}
	return d
}

// Receive sends out what the node has received.
func (d *Device) Receive(packet *engine.Packet, signal phy.Signal) {
	p := packet.Standard
	if p == nil || d.bare && p.EtherType() != its.EtherTypeGeoNetworking {
		d.service.Warn("emulated nodes got no messages that are only a count of bytes, and no WSMP in the bare framing; see beacon.message")
		return
	}
	d.router.Remember(p)
	data := p.Bytes()
	if !d.bare {
		to, from := standard.LinkAddress(packet.To), p.LastHop
		data = slices.Concat(to[:], from[:], binary.BigEndian.AppendUint16(nil, p.EtherType()), data)
	}
	d.offer(d.out, frame{data, d.service.zero.Add(signal.End)})
}

// Pacing implements engine.Live.
func (v *Service) Pacing(zero time.Time) {
	v.zero = zero
	for _, d := range v.devices {
		if _, waiting := d.timer.Due(); !waiting {
			d.takeNext()
		}
	}
}

// takeNext sets the timer to the instant at which the next frame came in. The run's clock is never ahead of the wall's.
func (d *Device) takeNext() {
	select {
	case d.next = <-d.in:
		if d.next.due.Before(d.service.zero) {
			d.next.due = d.service.zero
		}
		d.timer.Set(max(d.next.due.Sub(d.service.zero), d.service.Clock.Now()))
	default:
	}
}

func (d *Device) inject() {
	defer d.takeNext()
	if d.station == nil || d.station.Stopped() {
		d.dropped.Add(1)
		return
	}
	etherType, data := uint16(its.EtherTypeGeoNetworking), d.next.data
	if !d.bare && len(data) >= ethernetHeader {
		etherType, data = binary.BigEndian.Uint16(data[ethernetHeader-2:]), data[ethernetHeader:]
	}
	switch err := d.router.Inject(etherType, data); {
	case err == nil:
		d.lateIn.add(time.Since(d.next.due))
	case errors.Is(err, geonet.ErrMalformed):
		d.malformed++
		if d.malformedWhy == nil {
			d.malformedWhy = err
		}
	default:
		d.dropped.Add(1)
		d.service.Warn(fmt.Sprintf("group %s: some packets from outside were too large for the radio or the MAC", d.group))
	}
}

// Advanced implements engine.Service.
func (*Service) Advanced() error { return nil }

// Close implements engine.Service.
func (v *Service) Close(run *results.Run) error {
	for _, d := range v.devices {
		close(d.out)
	}
	defer time.AfterFunc(writeWithin, v.hangUp).Stop()
	v.writers.Wait()
	v.hangUp()
	v.readers.Wait()
	if run != nil {
		v.report(run)
	}
	return nil
}
