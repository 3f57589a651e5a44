package its_test

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
)

// captured returns what follows an EtherType in each frame of a capture.
func captured(path string, etherType uint16) (packets [][]byte) {
	data := must(os.ReadFile(path))
	file := bytes.NewReader(data)
	var source gopacket.PacketDataSource
	if data[0] == 0x0a { // pcapng
		source = must(pcapgo.NewNgReader(file, pcapgo.DefaultNgReaderOptions))
	} else {
		source = must(pcapgo.NewReader(file))
	}
	for {
		frame, _, err := source.ReadPacketData()
		if err != nil {
			return packets
		}
		_, packet, _ := bytes.Cut(frame[12:], []byte{byte(etherType >> 8), byte(etherType)})
		packets = append(packets, packet)
	}
}

func TestRealCapturesAgreeWithTsharkAndPycrate(t *testing.T) {
	var messages [][]byte
	counts := map[string]int{}
	for _, name := range []string{"gpl-2.0/car-cam-signed.pcapng", "gpl-2.0/cam-cpm-unsigned.pcapng",
		"mit/gn-frames.pcap", "mit/cam-radiotap.pcap", "mit/payloads-wrapped.pcap"} {
		path := testenv.Shared(t, "messages/captures/"+name)
		headers := strings.Split(string(must(exec.Command(testenv.Program(t, "tshark"), "-r", path, "-T", "fields", "-E", "separator=,", "-E", "occurrence=f",
			"-e", "geonw.src_pos.addr.mid", "-e", "geonw.src_pos.addr.type", "-e", "geonw.src_pos.tst", "-e", "geonw.src_pos.speed", "-e", "geonw.src_pos.hdg",
			"-e", "geonw.bh.rhl", "-e", "geonw.ch.mhl", "-e", "geonw.ch.tc.id", "-e", "btpb.dstport", "-e", "ieee1609dot2.signer",
			"-e", "geonw.gxc.radius", "-e", "geonw.src_pos.lat", "-e", "geonw.src_pos.long").Output())), "\n")
		for i, data := range captured(path, its.EtherTypeGeoNetworking) {
			p := must(its.DecodePacket(data))
			if got := asTshark(p); !strings.HasPrefix(headers[i], got) {
				t.Errorf("%s, frame %d: we read %s, and tshark %s", name, i+1, got, headers[i])
			}
			m, err := its.Decode(p.Payload)
			if errors.Is(err, errors.ErrUnsupported) {
				counts["other version"]++
				continue
			} else if err != nil {
				t.Fatalf("%s, frame %d: %v", name, i+1, err)
			}
			counts[m.Kind()]++
			messages = append(messages, p.Payload)
		}
	}
	if want := map[string]int{"cam": 383, "cpm": 562, "denm": 2, "spatem": 2, "mapem": 1, "other version": 1}; !maps.Equal(counts, want) {
		t.Errorf("decoded %v, want %v", counts, want)
	}
	agreeWithPycrate(t, messages, 0)
}

func asTshark(p *its.Packet) string {
	s, radius := p.Source, ""
	if p.Area != nil {
		radius = fmt.Sprint(p.Area.A)
	}
	text := fmt.Sprintf("%s,%d,%d,%.0f,%.0f,%d,%d,%d,%d,%s,%s,", strings.ReplaceAll(fmt.Sprintf("% x", s.Address), " ", ":"),
		s.Type, s.Time, s.Speed*100, s.Heading*10, p.Hops, p.MaxHops, p.Class, p.Port, [...]string{"", "0", "1"}[p.Signature], radius)
	if !math.IsNaN(s.Lat) {
		text += fmt.Sprintf("%.0f,%.0f", s.Lat*1e7, s.Lon*1e7)
	}
	return text
}

func TestRealBSMsHaveTheirPublishedValues(t *testing.T) {
	data := must(os.ReadFile(testenv.Shared(t, "messages/captures/apache-2.0/bsm-128.uper")))
	zipped := must(os.ReadFile(testenv.Shared(t, "messages/captures/apache-2.0/bsm-128.xer.gz")))
	published := xml.NewDecoder(must(gzip.NewReader(bytes.NewReader(zipped))))
	for i := range 128 {
		var frame struct {
			Core struct {
				ID           string  `xml:"id"`
				Count        float64 `xml:"msgCnt"`
				Time         float64 `xml:"secMark"`
				Lat          float64 `xml:"lat"`
				Lon          float64 `xml:"long"`
				Elevation    float64 `xml:"elev"`
				Speed        float64 `xml:"speed"`
				Heading      float64 `xml:"heading"`
				Acceleration float64 `xml:"accelSet>long"`
				Yaw          float64 `xml:"accelSet>yaw"`
				Length       float64 `xml:"size>length"`
			} `xml:"value>BasicSafetyMessage>coreData"`
			Safety struct {
				Points []struct {
					Lat float64 `xml:"latOffset"`
					Lon float64 `xml:"lonOffset"`
					Age float64 `xml:"timeOffset"`
				} `xml:"pathHistory>crumbData>PathHistoryPoint"`
				Radius int `xml:"pathPrediction>radiusOfCurve"`
			} `xml:"value>BasicSafetyMessage>partII>BSMpartIIExtension>partII-Value>VehicleSafetyExtensions"`
		}
		if err := published.Decode(&frame); err != nil {
			t.Fatal(err)
		}
		c := frame.Core
		want := map[string]any{
			"station": float64(must(strconv.ParseUint(strings.ReplaceAll(c.ID, " ", ""), 16, 32))), "count": c.Count, "second": c.Time / 1000,
			"lat": c.Lat / 1e7, "lon": c.Lon / 1e7, "altitude": c.Elevation / 10, "speed": c.Speed * 0.02, "heading": c.Heading * 0.0125,
			"acceleration": c.Acceleration / 100, "yaw_rate": c.Yaw / 100, "length": c.Length / 100,
		}
		for key, unavailable := range map[string]bool{"acceleration": c.Acceleration == 2001, "heading": c.Heading == 28800, "length": c.Length == 0} {
			if unavailable {
				want[key] = nil
			}
		}
		var path []any
		for _, p := range frame.Safety.Points {
			path = append(path, map[string]any{"lat": (c.Lat - p.Lat) / 1e7, "lon": (c.Lon - p.Lon) / 1e7, "age": p.Age / 100})
		}
		want["safety"] = map[string]any{"events": 0.0, "path": path, "curvature": map[int]any{32767: 0.0}[frame.Safety.Radius]}
		m := must(its.Decode(data))
		if d := difference(asJSON(m), want, 1e-9); d != "" {
			t.Errorf("BSM %d%s", i, d)
		}
		size := 3 + int(data[2])
		if data[2] >= 128 {
			size = 4 + int(data[3])
		}
		if again := must(its.Encode(m)); len(again) != size {
			t.Errorf("BSM %d has %d bytes, and ours with its values %d", i, size, len(again))
		}
		data = data[size:]
	}
	if err := published.Decode(new(struct{})); len(data) > 0 || !errors.Is(err, io.EOF) {
		t.Errorf("%d bytes are left, and the values end with %v", len(data), err)
	}
	for _, packet := range captured(testenv.Shared(t, "messages/captures/apache-2.0/bsm-wrapped.pcap"), its.EtherTypeWSMP) {
		if w := must(its.DecodeWSM(packet)); !bytes.Equal(must(w.Encode()), packet) || must(its.Decode(w.Payload)).Kind() != "bsm" {
			t.Errorf("%x does not come back as it was", packet)
		}
	}
}

// The second unit's position wanders by some decimetres, and the newest point of its path is the same throughout.
func TestARealBSMsPathStaysWhereItIs(t *testing.T) {
	data := must(os.ReadFile(testenv.Shared(t, "messages/captures/apache-2.0/bsm-128.uper")))
	positions, points := map[its.Position]bool{}, map[its.Position]bool{}
	for len(data) > 0 {
		m := must(its.Decode(data)).(*its.BSM)
		if m.Station == 0x19bb0000 {
			positions[m.Position], points[m.Safety.Path[0].Position] = true, true
		}
		data = data[len(must(its.Encode(m))):]
	}
	if len(positions) < 10 || len(points) > 2 { // rounding can move it by a centimetre
		t.Errorf("from %d positions, the point is at %v", len(positions), points)
	}
}
