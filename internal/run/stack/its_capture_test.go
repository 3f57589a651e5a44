package stack_test

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
)

// tshark returns some fields of the frames that a filter passes.
func tshark(t *testing.T, pcap, filter string, fields ...string) (rows [][]string) {
	t.Helper()
	args := []string{"-r", pcap, "-Y", filter, "-T", "fields", "-E", "occurrence=f"}
	for _, f := range fields {
		args = append(args, "-e", f)
	}
	output, err := exec.Command(testenv.Program(t, "tshark"), args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(output)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}

func number(text string) float64 {
	n, _ := strconv.ParseFloat(text, 64)
	return n
}

type fcdFile struct {
	Steps []struct {
		Time     float64 `xml:"time,attr"`
		Vehicles []struct {
			ID    string  `xml:"id,attr"`
			Lon   float64 `xml:"x,attr"`
			Lat   float64 `xml:"y,attr"`
			Speed float64 `xml:"speed,attr"`
		} `xml:"vehicle"`
	} `xml:"timestep"`
}

// at interpolates a vehicle's position, and gives the speeds that it may have then. In long steps, that is
// the speed at the step's end, by which SUMO has moved it. A bend or a lane change can make another fit the way better.
func (f *fcdFile) at(id string, time float64) (at its.Position, speeds []float64, ok bool) {
	step := f.Steps[1].Time - f.Steps[0].Time
	first := int(time / step)
	var ends []its.Position
	for _, s := range f.Steps[min(first, len(f.Steps)):min(first+2, len(f.Steps))] {
		for _, v := range s.Vehicles {
			if v.ID == id {
				ends, speeds = append(ends, its.Position{Lat: v.Lat, Lon: v.Lon}), append(speeds, v.Speed)
			}
		}
	}
	if len(ends) != 2 {
		return at, nil, false
	}
	between := func(from, to float64) float64 { return from + (time-f.Steps[first].Time)/step*(to-from) }
	at = its.Position{Lat: between(ends[0].Lat, ends[1].Lat), Lon: between(ends[0].Lon, ends[1].Lon)}
	way, ramp := ends[0].To(ends[1]), between(speeds[0], speeds[1])
	switch {
	case step <= 0.5:
		return at, []float64{ramp}, true
	case math.Abs(math.Hypot(way.East, way.North)/step-speeds[1]) < math.Abs(speeds[1]-speeds[0])/5-0.02:
		return at, speeds[1:], true
	}
	return at, append(speeds, ramp), true
}

func TestTsharkReadsWhatSUMODid(t *testing.T) {
	testenv.Program(t, "sumo")
	for name, set := range map[string][]string{
		"glosa":                      {"duration=5s", "mobility.vehicles=10", "its.signed=true"},
		"erlangen/erlangen.sumo.cfg": {"duration=20s", "mac.qos=true"},
		"bologna-acosta/run.sumocfg": {"duration=10s", "its.signed=true"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			fcd, projected := filepath.Join(dir, "fcd.xml"), name != "glosa"
			if projected {
				name = testenv.Shared(t, "inputs/scenarios/"+name)
				set = append(set, fmt.Sprintf("mobility.options=[--fcd-output, %q, --fcd-output.geo, 'true', --precision.geo, '8', --precision, '3']", fcd))
			}
			s := load(t, name, append(set, "beacon.message=cam", "results.raw.pcap=true", "apps=[{model: denm, random_every: 15s}, {model: signals}]")...)
			result, err := job.Run(t.Context(), s, job.Options{Out: filepath.Join(dir, "out"), NoReport: true})
			if err != nil {
				t.Fatal(err)
			}
			rows := tshark(t, filepath.Join(result.Dir, "frames.pcap"), "!(_ws.expert.severity >= Warning)", "wlan.sa", "wlan.seq", "btpb.dstport", "its.messageID", "_ws.malformed",
				"its.stationID", "frame.time_epoch", "cam.generationDeltaTime", "its.longitude", "its.latitude", "its.speedValue")
			if sent := result.Summary.Metrics["frames_sent"]; float64(len(rows)) != sent {
				t.Errorf("tshark reads %d of %v frames without a warning", len(rows), sent)
			}
			next, kinds := map[string]int{}, map[string]int{}
			for _, r := range rows {
				if int(number(r[1])) != next[r[0]] || r[4] != "" || (r[2] == "") != (r[3] == "") {
					t.Fatalf("frame %d of a sender is %q", next[r[0]], r)
				}
				next[r[0]]++
				kinds[r[2]]++
			}
			if hasLights := !strings.HasSuffix(name, "erlangen.sumo.cfg"); min(kinds["2001"], kinds["2002"]) == 0 || hasLights != (min(kinds["2003"], kinds["2004"]) > 0) {
				t.Errorf("the ports have %v frames", kinds)
			}
			if projected {
				compareWithFCD(t, rows, fcd, result.Table("stations").Rows)
			}
		})
	}
}

func compareWithFCD(t *testing.T, frames [][]string, path string, stations [][]any) {
	var fcd fcdFile
	if text, err := os.ReadFile(path); err != nil || xml.Unmarshal(text, &fcd) != nil {
		t.Fatal("SUMO's trace cannot be read: ", err)
	}
	const start = 694310405000 // 2026 in ITS time
	compared, worst, worstSpeed := 0, 0.0, 0.0
	for _, r := range frames {
		if r[2] != "2001" {
			continue
		}
		time := (math.Mod(number(r[7])-start%65536+65536, 65536) + 0.5) / 1000
		if want, speeds, ok := fcd.at(stations[int(number(r[5]))-1][1].(string), time); ok {
			worst = max(worst, 111e3*math.Hypot(number(r[8])/1e7-want.Lon, number(r[9])/1e7-want.Lat))
			miss := math.Inf(1)
			for _, speed := range speeds {
				miss = min(miss, math.Abs(number(r[10])/100-speed))
			}
			worstSpeed = max(worstSpeed, miss)
			compared++
		}
	}
	t.Logf("%d CAMs are within %.3f m and %.3f m/s of SUMO", compared, worst, worstSpeed)
	if compared < 500 || worst > 0.05 || worstSpeed > 0.01 {
		t.Error("that is too few, or too far")
	}
}
