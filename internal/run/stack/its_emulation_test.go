package stack_test

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
	"github.com/v2xbridge/v2xbridge/its"
	"github.com/v2xbridge/v2xbridge/sim"
)

// withDevice returns the settings for a device at 0 m, a probe in its reach and another beyond.
func withDevice(emulate string, set ...string) []string {
	return inRow(nil, append(set, "groups=[{name: row, at: [{id: near, x_m: 300}, {id: far, x_m: 600}]}, {name: device, at: [{id: device}], emulate: "+emulate+"}]")...)
}

func TestFlexStackExchangesCAMsWithSimulatedVehicles(t *testing.T) {
	car := testenv.ITSPython(t, "testdata/flexstack_car.py")
	output, _ := car.StdoutPipe()
	if err := car.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(output)
	lines.Scan()
	heard, here := map[string]*its.CAM{}, its.Position{}
	startProbe = func(n app.Node) {
		if n.ID() == "near" {
			here = n.Locate(n.Motion().Pos)
		}
		n.Listen(its.PortCAM, func(r *app.Reception) {
			if r.Sender == "device" {
				heard[n.ID()] = r.Payload.(*its.CAM)
			}
		})
	}
	run, _ := listenTo(t, "highway", withDevice("{peer: '"+lines.Text()+"', framing: bare}", "duration=3s")...)
	if m := heard["near"]; m == nil || m.Station != 4711 || m.Lat != 60 || m.Speed != 12.5 || heard["far"] != nil {
		t.Errorf("the vehicles heard %+v and %+v", m, heard["far"])
	}
	_ = car.Process.Kill()
	theirs := 0
	for ; lines.Scan(); theirs++ {
		var cam [3]float64
		if err := json.Unmarshal(lines.Bytes(), &cam); err != nil || cam[0] != 1 || here.To(its.Position{Lat: cam[1] / 1e7, Lon: cam[2] / 1e7}).East > 0.01 {
			t.Errorf("FlexStack says %s, and the vehicle is at %v", lines.Text(), here)
		}
	}
	_ = car.Wait()
	if m := run.Summary.Metrics; theirs < 5 || m["emulation_packets_out"] < 28 || m["emulation_malformed"] != 0 || m["emulation_late_mean_ms"] <= 0 {
		t.Errorf("FlexStack delivered %d CAMs, and the run has %v", theirs, m)
	}
}

// The device sends rubbish and then a signed DENM, which the near node must pass on to the far one and back to the device.
func TestADeviceInTheEthernetFraming(t *testing.T) {
	for _, protocol := range []string{"udp", "tcp"} {
		t.Run(protocol, func(t *testing.T) {
			port, got, echoes := mosquitto.FreePort(t), []string{}, make(chan *its.Packet, 1)
			startProbe = func(n app.Node) {
				n.Listen(its.PortDENM, func(r *app.Reception) { got = append(got, n.ID()+" from "+r.Sender) })
				if n.ID() == "near" {
					n.After(100*time.Millisecond, func() {
						go func() { echoes <- playDevice(protocol, "127.0.0.1:"+port) }()
					})
				}
			}
			run, _ := listenTo(t, "highway", withDevice("{listen: '"+port+"', protocol: "+protocol+"}", "duration=2s")...)
			if echo := <-echoes; echo == nil || echo.Hops != 4 || echo.Signature != its.Digest || !slices.Equal(got, []string{"near from device", "far from device"}) {
				t.Errorf("delivered %q, and the device got back %+v", got, echo)
			}
			if m := run.Summary.Metrics; m["emulation_malformed"] != 4 || m["emulation_packets_in"] != 1 {
				t.Errorf("the run has %v", m)
			}
		})
	}
}

// playDevice returns the first DENM that comes back.
func playDevice(protocol, address string) *its.Packet {
	conn, err := net.Dial(protocol, address)
	if err != nil {
		return nil
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(5 * time.Second))
	here := its.Position{Lat: 60, Lon: 25}
	payload, _ := its.Encode(&its.DENM{Origin: 99, Detected: its.TimeOf(time.Now()), Validity: 60, Position: here})
	p := its.Packet{Area: &its.Area{Position: here, A: 1000}, Hops: 5, Lifetime: 10, Signature: its.Digest, Port: its.PortDENM, Payload: payload}
	whole, _ := p.Encode()
	p.Payload = payload[:12]
	cutInside, _ := p.Encode()
	header := []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 6, 0, 0, 0, 0, 7, 0x89, 0x47}
	for _, frame := range [][]byte{{1}, make([]byte, 60), slices.Concat(header, whole[:50]), slices.Concat(header, cutInside), slices.Concat(header, whole)} {
		if protocol == "tcp" {
			frame = append(binary.BigEndian.AppendUint16(nil, uint16(len(frame))), frame...)
		}
		_, _ = conn.Write(frame)
	}
	for frame := make([]byte, 4096); ; {
		var n int
		if protocol == "udp" {
			n, err = conn.Read(frame)
		} else if _, err = io.ReadFull(conn, frame[:2]); err == nil {
			n, err = io.ReadFull(conn, frame[:binary.BigEndian.Uint16(frame)])
		}
		if err != nil {
			return nil
		}
		if p, err := its.DecodePacket(frame[14:n]); err == nil && p.Port == its.PortDENM {
			return p
		}
	}
}

func TestFaultsInEmulationAreNamed(t *testing.T) {
	for emulate, want := range map[string]string{
		"{}":            "give listen or peer",
		"{listen: 'x'}": "neither host:port nor a port",
		"{listen: '1', peer: '2', protocol: tcp}": "either listen or peer",
	} {
		if _, err := scenario.Load("highway", withDevice(emulate)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", emulate, err)
		}
	}
	s := load(t, "highway", withDevice("{listen: '8947'}")...)
	if listen := s.Groups[1].Emulate.Listen; listen != "127.0.0.1:8947" {
		t.Errorf("a port alone means %s", listen)
	}
	if _, err := stack.Run(t.Context(), s, engine.Options{}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), "--realtime") {
		t.Errorf("a run that is not paced gives %v", err)
	}
	if _, err := scenario.Load("highway", "groups=[{ids: ['v*'], emulate: {listen: '8947'}}]"); err == nil {
		t.Error("one device may play many nodes")
	}
}
