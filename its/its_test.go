package its_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/its"
)

var nan = math.NaN()

// samples have values that their fields can hold exactly.
func samples() []its.Message {
	here := its.Position{Lat: -33.8567844, Lon: 151.213108}
	path := []its.PathPoint{{Position: its.Position{Lat: -33.8568, Lon: 151.2133}, Age: 0.5}, {Position: its.Position{Lat: -33.857, Lon: 151.21}, Age: 12.34}}
	return []its.Message{
		&its.CAM{Station: 1<<32 - 1, Time: 65535, Type: its.Bus, Position: here, Altitude: -3.21, Heading: 359.9, Speed: 13.89, Reversing: true,
			Length: 12, Width: 2.5, Acceleration: -4.5, YawRate: -12.34, LowFrequency: &its.LowFrequency{Role: 1, Lights: 0x88, Path: path}},
		&its.CAM{Type: its.RoadsideUnit, Position: here, Altitude: nan, Heading: nan, Speed: nan, Length: nan, Width: nan, Acceleration: nan, YawRate: nan},
		&its.VAM{Station: 3, Time: 9, Type: its.Cyclist, Position: here, Altitude: nan, Heading: 12.3, Speed: 5, Acceleration: 0.3, LowFrequency: true},
		&its.DENM{Station: 4, Origin: 5, Sequence: 6, Detected: 1<<42 - 2, Reference: 1<<42 - 1, Position: here, Radius: 500, Validity: 20, Interval: 0.5,
			Type: its.Car, Quality: 7, Cause: 99, SubCause: 1, Speed: 30, Heading: 45, Traces: [][]its.PathPoint{path, nil}},
		&its.DENM{Termination: its.Negation, Position: here, Validity: 600, Speed: nan, Heading: nan},
		&its.CPM{Station: 7, Time: 7e11, Position: here, Altitude: nan, Heading: 270, Segment: 1, Segments: 2, Perceived: 9,
			Sensors: []its.Sensor{{ID: 1, Type: 1, Range: 150, Facing: 100, FieldOfView: 60}, {ID: 2, Type: 2, Range: 80, FieldOfView: 360}},
			Objects: []its.Object{
				{ID: 1, Measured: -0.05, Offset: its.Offset{East: -100.25, North: 3}, Velocity: its.Offset{East: -20, North: 0.01}, Heading: 271.5, Width: 2.5, Length: 18, Age: 1.5, Type: its.HeavyTruck},
				{ID: 65535, Velocity: its.Offset{East: nan, North: nan}, Heading: nan, Width: nan, Length: nan, Age: nan, Type: its.Pedestrian},
			}},
		&its.CPM{Roadside: true, Position: here, Heading: nan},
		&its.SPATEM{Station: 8, Intersections: []its.Signals{{Region: 1, ID: 2, Revision: 127, Minute: 525599, Second: 59.999,
			Groups: []its.SignalGroup{{ID: 1, Phases: []its.Phase{
				{Light: its.Red, MinEnd: 3599.9, MaxEnd: 12, LikelyEnd: nan}, {Light: its.FlashingAmber, MinEnd: nan, MaxEnd: nan, LikelyEnd: nan}}}}}}},
		&its.MAPEM{Station: 9, Layer: 21, Intersections: []its.Intersection{{Name: "Main St", ID: 2, Position: here, LaneWidth: 3.2, Lanes: []its.Lane{
			{ID: 1, Ingress: true, Nodes: []its.Offset{{East: 5.11, North: -5.12}, {East: 10.23}, {East: 300, North: -327.68}},
				Widths: []float64{3.2, 2.75, 4}, Maneuvers: its.Straight | its.UTurn, Connections: []its.Connection{{Lane: 2, Group: 1, Maneuver: its.Straight}, {Lane: 2}}},
			{ID: 2, Egress: true, Use: 2, Nodes: []its.Offset{{East: -40}, {East: -120, North: 20}}},
		}}}},
		&its.BSM{Count: 127, Station: 10, Second: 59.999, Position: here, Altitude: nan, Speed: 13.88, Heading: 359.9875, Acceleration: -1.23, YawRate: 4, Width: 1.8, Length: 4.5},
		&its.BSM{Position: here, Width: 2, Length: 5, Safety: &its.SafetyExtensions{Events: its.HardBraking, Path: path, Curvature: -0.025}},
	}
}

func TestMessagesComeBackFromUPERAndJSON(t *testing.T) {
	for _, m := range samples() {
		data := must(its.Encode(m))
		decoded := must(its.Decode(data))
		if d := difference(asJSON(decoded), asJSON(m), 0); d != "" {
			t.Errorf("%s%s", m.Kind(), d)
		}
		if err := json.Unmarshal(must(json.Marshal(m)), decoded); err != nil || !bytes.Equal(must(its.Encode(decoded)), data) {
			t.Errorf("%s is changed by JSON: %v", m.Kind(), err)
		}
		if _, err := its.Decode(data[:len(data)-2]); err == nil {
			t.Errorf("a cut %s is accepted", m.Kind())
		}
	}
	if err := json.Unmarshal([]byte(`{"objects": [{"sped": 1}]}`), new(its.CPM)); err == nil || !strings.Contains(err.Error(), `objects: unknown key "sped"`) {
		t.Errorf("a misspelt key gives %v", err)
	}
}

// The bytes were made by Erlang's ASN.1 compiler.
func TestVAMVector(t *testing.T) {
	m := &its.VAM{Station: 1, Time: 1000, Type: its.Pedestrian, Position: its.Position{Lat: 48, Lon: 11}, Altitude: nan, Heading: 90, Speed: 1.4}
	if got := fmt.Sprintf("%X", must(its.Encode(m))); got != "03100000000103E80006920908038EC24C07FFFFFF08EDDD0F8001C27E0233F28330" {
		t.Errorf("got %s", got)
	}
}

func TestLargeQuantitiesAreLimitedAndAnglesWrap(t *testing.T) {
	got := must(its.Decode(must(its.Encode(&its.CAM{Speed: math.Inf(1), Acceleration: -50, Heading: -0.01, Length: 500})))).(*its.CAM)
	if got.Speed != 163.82 || got.Acceleration != -16 || got.Heading != 0 || got.Length != 102.2 {
		t.Errorf("got %+v", got)
	}
}

func TestALanesFarNodeIsSentAsAPosition(t *testing.T) {
	nodes := []its.Offset{{East: 1}, {East: 400, North: -900}, {East: 401, North: -900}}
	m := &its.MAPEM{Intersections: []its.Intersection{{Position: its.Position{Lat: 50, Lon: 8}, Lanes: []its.Lane{{Nodes: nodes}}}}}
	if d := difference(asJSON(must(its.Decode(must(its.Encode(m))))), asJSON(m), 0.011); d != "" {
		t.Error(d)
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	for want, m := range map[string]its.Message{
		"is no position":          &its.CAM{Position: its.Position{Lat: 91}},
		"41 items":                &its.CAM{LowFrequency: &its.LowFrequency{Path: make([]its.PathPoint, 41)}},
		"128 is outside 0 to 127": &its.BSM{Count: 128},
		"lane 7 has widths":       &its.MAPEM{Intersections: []its.Intersection{{LaneWidth: 3, Lanes: []its.Lane{{ID: 7, Nodes: make([]its.Offset, 2), Widths: []float64{3}}}}}},
		"0 items":                 &its.SPATEM{},
		"NaN":                     &its.CPM{Objects: []its.Object{{Offset: its.Offset{East: nan}}}},
	} {
		if _, err := its.Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTimeCountsLeapSeconds(t *testing.T) {
	for text, want := range map[string]its.Time{
		"2007-01-01T00:00:00Z":     94694401000, // the data dictionary's example
		"2016-12-31T23:59:59Z":     410313603000,
		"2017-01-01T00:00:00Z":     410313605000,
		"2026-01-27T10:21:55.409Z": 696594120409, // as tshark reads a captured signature
	} {
		utc := must(time.Parse(time.RFC3339, text))
		if got := its.TimeOf(utc); got != want || !got.UTC().Equal(utc) {
			t.Errorf("%s is %d and then %v, want %d", text, got, got.UTC(), want)
		}
	}
}

func TestOffsetsAndAreas(t *testing.T) {
	centre := its.Position{Lat: 45, Lon: 179.999}
	// At 45 degrees, a degree of longitude has 78,847 m and one of latitude 111,132 m.
	if o := centre.To(its.Position{Lat: 45.01, Lon: -179.991}); math.Abs(o.East-788.47) > 0.01 || math.Abs(o.North-1111.32) > 0.01 {
		t.Errorf("the offset is %v", o)
	}
	for _, c := range []struct {
		along, across float64
		inside        [3]bool // circle, rectangle, ellipse
	}{{399, 0, [3]bool{true, true, true}}, {-401, 0, [3]bool{}}, {0, 101, [3]bool{true}}, {-350, 90, [3]bool{true, true}}, {399, -99, [3]bool{1: true}}} {
		sin, cos := math.Sincos(math.Pi / 6)
		p := centre.Add(its.Offset{East: c.along*sin + c.across*cos, North: c.along*cos - c.across*sin})
		for shape, want := range c.inside {
			if a := (its.Area{Shape: its.Shape(shape), Position: centre, A: 400, B: 100, Heading: 30}); a.Contains(p) != want {
				t.Errorf("shape %d, %v along and %v across: want %v", shape, c.along, c.across, want)
			}
		}
	}
}

func packets() []*its.Packet {
	source := its.PositionVector{Address: [6]byte{2, 0, 0, 0, 0, 1}, Type: its.Car, Time: 1234, Position: its.Position{Lat: -1, Lon: -179}, Speed: -1.5, Heading: 359.9}
	single := its.Packet{Source: source, Hops: 1, MaxHops: 1, Class: 2, Lifetime: 0.95, BusyRatio: 0.2, Power: 23, Port: its.PortCAM, Payload: make([]byte, 46)}
	digest, certificate := single, single
	digest.Signature, certificate.Signature = its.Digest, its.Certificate
	area := &its.Area{Shape: its.Ellipse, Position: source.Position, A: 400, B: 100, Heading: 30}
	return []*its.Packet{&single, &digest, &certificate,
		{Source: source, Area: area, Sequence: 65535, Hops: 3, MaxHops: 10, Lifetime: 600, Port: its.PortDENM, Payload: make([]byte, 300)},
		{Source: source, Hops: 1, MaxHops: 1, Lifetime: 60},
	}
}

// The overheads of signatures are those of a captured production car.
func TestPacketsHaveTheirRealSizesAndComeBack(t *testing.T) {
	for i, overhead := range []int{44, 44 + 93, 44 + 235, 60, 36} {
		p := packets()[i]
		data := must(p.Encode())
		if got := len(data) - len(p.Payload); got != overhead {
			t.Errorf("packet %d has an overhead of %d, want %d", i, got, overhead)
		}
		if diff := cmp.Diff(p, must(its.DecodePacket(data))); diff != "" {
			t.Errorf("packet %d: %s", i, diff)
		}
		if _, err := its.DecodePacket(data[:len(p.Payload)+30]); err == nil {
			t.Errorf("packet %d is accepted when cut", i)
		}
	}
	for _, psid := range []uint32{0, 0x7f, 0x80, 0x407f, 0x4080, 0x204080, 0x1020407f} {
		w := &its.WSM{PSID: psid, Signature: its.Certificate, Time: 5, Payload: []byte("hello")}
		if diff := cmp.Diff(w, must(its.DecodeWSM(must(w.Encode())))); diff != "" {
			t.Error(diff)
		}
	}
	if w, err := its.DecodeWSM([]byte{0x0b, 1, 15, 1, 172, 0, 0x80, 2, 4, 3, 0x80, 1, 7}); err != nil || w.PSID != 0x82 || !slices.Equal(w.Payload, []byte{7}) {
		t.Errorf("a WSM with a channel option reads as %+v, %v", w, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range samples() {
		data := must(its.Encode(m))
		f.Add(data)
		f.Add(must((&its.WSM{Signature: its.Digest, Payload: data}).Encode()))
	}
	for _, p := range packets() {
		f.Add(must(p.Encode()))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		m, err := its.Decode(data)
		p, _ := its.DecodePacket(data)
		_, _ = its.DecodeWSM(data)
		runtime.ReadMemStats(&after)
		if after.TotalAlloc-before.TotalAlloc > uint64(1<<20+1000*len(data)) {
			t.Errorf("%d bytes took %d of memory", len(data), after.TotalAlloc-before.TotalAlloc)
		}
		if err == nil { // whatever was read may be passed on
			_, _ = its.Encode(m)
			must(json.Marshal(m))
		}
		if p != nil {
			_, _ = p.Encode()
		}
	})
}

func Example() {
	payload, _ := its.Encode(&its.CAM{Station: 7, Type: its.Car, Position: its.Position{Lat: 49.59, Lon: 11.01}, Speed: 13.9})
	data, _ := (&its.Packet{Port: its.PortCAM, Class: 2, Lifetime: 1, Payload: payload}).Encode()

	packet, _ := its.DecodePacket(data)
	message, _ := its.Decode(packet.Payload)
	cam := message.(*its.CAM)
	fmt.Println(len(data), "bytes:", cam.Lat, cam.Lon, cam.Speed)
	// Output: 85 bytes: 49.59 11.01 13.9
}
