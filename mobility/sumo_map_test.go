package mobility

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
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
	const utm = "+proj=utm +ellps=WGS84 +datum=WGS84 +units=m +no_defs "
	for name, c := range map[string]struct{ offset, projection string }{
		"Tokyo":               {"-388000,-3948000", utm + "+zone=54"},
		"Sydney":              {"-334000,-6251000", utm + "+zone=56 +south"},
		"Lima as north":       {"-279000,1332000", utm + "+zone=18"},
		"Tromsø":              {"-650000,-7730000", utm + "+zone=33"},
		"transverse Mercator": {"0,0", "+proj=tmerc +ellps=WGS84 +lat_0=49 +lon_0=11"},
		"Lambert":             {"-652000,-6862000", "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"},
		"Web Mercator":        {"-1325000,-8400000", "+proj=merc +a=6378137 +b=6378137"}, // at 60° north, where its scale is 2
		"the date line":       {"400,0", "+proj=sterea +ellps=bessel +lat_0=-17 +lon_0=180"},
	} {
		t.Run(name, func(t *testing.T) {
			m := town(t, "calm", "end", "3")
			path := filepath.Join(m.dir(), "town.net.xml")
			text, err := os.ReadFile(path)
			must(t, err)
			text = []byte(strings.NewReplacer(`netOffset="0.00,0.00"`, `netOffset="`+c.offset+`"`,
				`projParameter="!"`, `projParameter="`+c.projection+`"`).Replace(string(text)))
			must(t, os.WriteFile(path, text, 0o666))
			want := plainFCD(t, m.File, "--fcd-output.geo", "--precision.geo", "9")[0].Vehicles[0]

			shape := fmt.Sprintf("%.9f,%.9f %.9[1]f,%.9[3]f %.9[4]f,%.9[2]f", want.X, want.Y, want.Y+1e-4, want.X+1e-4)
			path = filepath.Join(m.dir(), "geo.xml")
			must(t, os.WriteFile(path, []byte(`<additional><poly id="p" type="building" geo="1" shape="`+shape+`"/></additional>`), 0o666))
			m.Session.Options = []string{"-a", path}
			var warned string
			source := opened(t, m, Env{Seed: 1, Warn: func(s string) { warned += s }})
			car := played(t, source)[0].Nodes[0]
			got, err := source.Info().Map()
			must(t, err)
			if name == "Web Mercator" && !strings.Contains(warned, "is 0.50 m on Earth") || name != "Web Mercator" && strings.Contains(warned, "on Earth") {
				t.Errorf("warned %q", warned)
			}
			if lon, lat := got.LonLat(car.Pos); math.Hypot(lon-want.X, lat-want.Y) > 2e-8 { // 2 mm
				t.Errorf("got %v, %v; want %v, %v", lon, lat, want.X, want.Y)
			}
			if at, ok := traffic.Project(got, sim.Point{}, want.X, want.Y); !ok || at.Distance(car.Pos) > 0.002 {
				t.Errorf("%v, %v is put at %v, want %v", want.X, want.Y, at, car.Pos)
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

// Each configuration leads SUMO to wall.xml in another way.
func TestSumoMapIsWhatSUMOLoaded(t *testing.T) {
	m := town(t, "calm")
	t.Setenv("HOME", m.dir())
	t.Setenv("WALL", "wall")
	m.write(t, "wall.xml", `<additional><poly id="w" type="building" shape="0,0 9,0 9,9"/><poi id="mast" lane="direct_0" pos="0"/></additional>`,
		"outer.xml", `<additional><include href="inner.xml"/></additional>`, "inner.xml", `<additional><include href="wall.xml"/></additional>`,
		"fcd.xml", `<fcd-export><timestep time="0"><vehicle id="a" x="500" y="0"/></timestep></fcd-export>`)
	replay := defaultTrace
	replay.File, replay.Map = sim.Path(filepath.Join(m.dir(), "fcd.xml")), m.File
	for _, option := range []string{
		`<additional-files value="outer.xml"/>`, `<a v="~/wall.xml"/>`, `<additional>${WALL}.xml</additional>`,
	} {
		m.write(t, "town.sumocfg", `<configuration><n value="town.net.xml"/><r value="calm.rou.xml"/><summary value="s.xml"/>`+option+`</configuration>`)
		for _, model := range []Model{m, replay} {
			info := opened(t, model, Env{Seed: 1}).Info()
			got, err := info.Map()
			must(t, err)
			if len(got.Buildings) != 1 || got.Junctions["north"] != (sim.Point{X: 450, Y: 100}) || len(got.Junctions) != 5 || got.POIs["mast"].Y != -1.6 {
				t.Errorf("%T with %s has the buildings %v, junctions %v and POIs %v", model, option, got.Buildings, got.Junctions, got.POIs)
			}
			if !slices.Contains(info.Inputs, filepath.Join(m.dir(), "wall.xml")) {
				t.Errorf("%T with %s has the inputs %q", model, option, info.Inputs)
			}
		}
	}
	if strings.Contains(listing(t, m.dir()), " s.xml") {
		t.Error("an output was written beside the configuration")
	}
}

func TestATracesMapNeedsNeitherRoutesNorANetwork(t *testing.T) {
	m := town(t, "calm")
	m.write(t, "wall.xml", `<additional><poly id="w" type="building" shape="0,0 9,0 9,9"/></additional>`,
		"town.sumocfg", `<configuration><r value="lost.rou.xml"/><a value="wall.xml"/></configuration>`,
		"fcd.xml", `<fcd-export><timestep time="0"><vehicle id="a" x="500" y="0"/></timestep></fcd-export>`)
	replay := defaultTrace
	replay.File, replay.Map = sim.Path(filepath.Join(m.dir(), "fcd.xml")), m.File
	if got, err := opened(t, replay, Env{Seed: 1}).Info().Map(); err != nil || len(got.Buildings) != 1 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSumoBuildingTypes(t *testing.T) {
	m := town(t, "calm", "additional-files", "a.xml")
	m.write(t, "a.xml", `<additional><poly id="a" type="house" shape="0,0 9,0 9,9"/><poly id="b" type="shop.food" shape="0,0 5,0 5,5"/><poly id="c" shape="0,0 1,0 1,1"/></additional>`)
	for want, types := range [][]string{defaultBuildingTypes, {"house"}, {"house", "shop*"}, {"*"}} {
		var warned string
		m.Buildings = types
		got, err := opened(t, m, Env{Seed: 1, Warn: func(s string) { warned += s }}).Info().Map()
		must(t, err)
		if len(got.Buildings) != want || strings.Contains(warned, `"house", "shop.food"`) != (want == 0) {
			t.Errorf("%q gives %d buildings and the warning %q", types, len(got.Buildings), warned)
		}
	}
}
