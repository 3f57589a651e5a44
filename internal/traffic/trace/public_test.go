package trace

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// standardFCD is FCD as encoding/xml reads it.
type standardFCD struct {
	Steps []struct {
		Time  float64 `xml:"time,attr"`
		Nodes []struct {
			XMLName xml.Name
			ID      string  `xml:"id,attr"`
			Type    string  `xml:"type,attr"`
			X       float64 `xml:"x,attr"`
			Y       float64 `xml:"y,attr"`
			Speed   float64 `xml:"speed,attr"`
			Angle   float64 `xml:"angle,attr"`
		} `xml:",any"`
	} `xml:"timestep"`
}

func readStandard(t testing.TB, path string) (snapshots []traffic.Snapshot) {
	r, err := textfile.Open(path)
	must(t, err)
	defer r.Close()
	var file standardFCD
	must(t, textfile.NewXMLDecoder(r).Decode(&file))
	for _, step := range file.Steps {
		s := traffic.Snapshot{Time: sim.Seconds(step.Time - file.Steps[0].Time)}
		for _, n := range step.Nodes {
			if kind := n.XMLName.Local; kind != "container" {
				s.Nodes = append(s.Nodes, traffic.Node{ID: n.ID, Type: n.Type, Person: kind == "person", Pos: sim.Point{X: n.X, Y: n.Y}, Speed: n.Speed, Heading: n.Angle})
			}
		}
		snapshots = append(snapshots, s)
	}
	return snapshots
}

func TestPublicFCD(t *testing.T) {
	for _, name := range []string{"friction-1.12", "trento-1.15", "sumo2015-containers", "sumo2015-persons-bus"} {
		path := testenv.Shared(t, "inputs/fcd/"+name+".fcd.xml")
		p := mustPlay(t, path, Options{})
		alarms := strings.Count(p.warnings, "\n") - strings.Count(p.warnings, "left out")
		if diff := cmp.Diff(readStandard(t, path), p.snapshots); diff != "" || p.info.Step != time.Second || alarms > 0 {
			t.Errorf("%s, with step %v: %s%s", name, p.info.Step, p.warnings, diff)
		}
	}
}

// Vehicle 0 drives west at 10 m/s from 11.090774° E, 48.836229° N.
func TestPublicFCDInDegrees(t *testing.T) {
	for _, name := range []string{"sumo2015-geo.fcd.xml", "sumo-geo-excerpt.fcd.csv"} {
		p := mustPlay(t, testenv.Shared(t, "inputs/fcd/"+name), Options{})
		from, _ := p.at("0", 0)
		to, _ := p.at("0", 6*time.Second)
		m, err := p.info.Map()
		must(t, err)
		if lon, lat := m.LonLat(to); math.Abs(from.Distance(to)-60) > 0.2 || to.X > from.X || math.Hypot(lon-11.089956, lat-48.836244) > 1e-8 {
			t.Errorf("%s: from %v to %v, at %v, %v", name, from, to, lon, lat)
		}
	}
}
