package mobility

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestSumoMapOfErlangen(t *testing.T) {
	testenv.Program(t, "sumo")
	m := defaultSumo
	m.File = sim.Path(testenv.Shared(t, "inputs/scenarios/erlangen/erlangen.sumo.cfg"))
	var warned string
	info := opened(t, m, Env{Seed: 1, Warn: func(s string) { warned += s }}).Info()
	got, err := info.Map()
	must(t, err)
	if len(got.Buildings) != 743 || len(got.Roads) < 1000 || got.LonLat == nil || len(info.Inputs) != 3 || warned != "" {
		t.Errorf("%d buildings, %d roads, inputs %q, warnings %q", len(got.Buildings), len(got.Roads), info.Inputs, warned)
	}
}

// The town is moved to each place, and SUMO's own conversion is the reference.
func TestSumoMapProjection(t *testing.T) {
	for name, c := range map[string]struct{ offset, zone string }{
		"Tokyo":         {"-388000,-3948000", "+zone=54"},
		"Sydney":        {"-334000,-6251000", "+zone=56 +south"},
		"Lima as north": {"-279000,1332000", "+zone=18"},
		"Tromsø":        {"-650000,-7730000", "+zone=33"},
	} {
		t.Run(name, func(t *testing.T) {
			m := town(t, "calm", "end", "3")
			path := filepath.Join(m.dir(), "town.net.xml")
			text, err := os.ReadFile(path)
			must(t, err)
			text = []byte(strings.NewReplacer(`netOffset="0.00,0.00"`, `netOffset="`+c.offset+`"`,
				`projParameter="!"`, `projParameter="+proj=utm `+c.zone+` +ellps=WGS84 +datum=WGS84 +units=m +no_defs"`).Replace(string(text)))
			must(t, os.WriteFile(path, text, 0o666))
			want := plainFCD(t, m.File, "--fcd-output.geo", "--precision.geo", "9")[0].Vehicles[0]

			shape := fmt.Sprintf("%.9f,%.9f %.9[1]f,%.9[3]f %.9[4]f,%.9[2]f", want.X, want.Y, want.Y+1e-4, want.X+1e-4)
			path = filepath.Join(m.dir(), "geo.xml")
			must(t, os.WriteFile(path, []byte(`<additional><poly id="p" type="building" geo="1" shape="`+shape+`"/></additional>`), 0o666))
			m.Session.Options = []string{"-a", path}
			source := opened(t, m, Env{Seed: 1})
			car := played(t, source)[0].Nodes[0]
			got, err := source.Info().Map()
			must(t, err)
			if lon, lat := got.LonLat(car.Pos); math.Hypot(lon-want.X, lat-want.Y) > 2e-8 { // 2 mm
				t.Errorf("got %v, %v; want %v, %v", lon, lat, want.X, want.Y)
			}
			if corner := got.Buildings[0][0]; corner.Distance(car.Pos) > 0.002 {
				t.Errorf("a corner in degrees is at %v, want %v", corner, car.Pos)
			}
		})
	}
}

func TestSumoMapPolygons(t *testing.T) {
	m := town(t, "calm", "additional-files", "my%20houses.xml.gz")
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(`<?xml version="1.0" encoding="iso-8859-1"?><additional>
		<poly id="caf` + "\xe9" + `" type="building" shape="0,0 9,0 9,0 9,9 0,0"/>
		<poly id="tower" type="building.yes" shape="0,0,3 5,0,3 5,5,3 0,5,3"/>
		<poly id="line" type="building" shape="0,0 1,1 2,2"/>
		<poly id="dot" type="building" shape="4,4 4,4"/>
		<poly id="park" type="buildingsite" shape="0,0 9,0 9,9"/></additional>`))
	must(t, errors.Join(err, w.Close(), os.WriteFile(filepath.Join(m.dir(), "my houses.xml.gz"), zipped.Bytes(), 0o666)))
	var warned string
	got, err := opened(t, m, Env{Seed: 1, Warn: func(s string) { warned += s }}).Info().Map()
	must(t, err)
	if fmt.Sprint(got.Buildings) != "[[{0 0} {9 0} {9 9}] [{0 0} {5 0} {5 5} {0 5}]]" || !strings.Contains(warned, "skipped 2 ") || got.LonLat != nil {
		t.Errorf("got %v and the warning %q", got.Buildings, warned)
	}
}
