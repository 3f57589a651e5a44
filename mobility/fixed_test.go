package mobility

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/sim"
)

func openFixed(t *testing.T, text, coordinates string) (Source, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my nodes.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return fixed{File: sim.Path(path), Coordinates: coordinates}.Open(t.Context(), Env{})
}

func TestFixedGivesOneStandingSnapshot(t *testing.T) {
	s, err := openFixed(t, "\ufeffNodes\r\nY;X;ID;Type;Speed (km/h);Heading\r\n2,5;1;車;bus;36;90\r\n2,5;1;b\r\n", "auto")
	if err != nil {
		t.Fatal(err)
	}
	got, _ := s.Next()
	at := sim.Point{X: 1, Y: 2.5}
	want := &Snapshot{Nodes: []Node{{ID: "車", Type: "bus", Pos: at, Speed: 10, Heading: 90}, {ID: "b", Pos: at}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if _, err := s.Next(); !errors.Is(err, io.EOF) || !s.Info().Standing {
		t.Errorf("then %v, with %+v", err, s.Info())
	}
}

// At 45° north, WGS 84 has 111,132 m to a degree of latitude and 78,847 m to one of longitude.
func TestFixedInDegrees(t *testing.T) {
	for header, coordinates := range map[string]string{"id,lon,lat": "auto", "id,x (deg),y (deg)": "auto", "id,x,y": "degrees"} {
		s, err := openFixed(t, header+"\na,7,45\nb,7.01,45\nc,7,45.01\n", coordinates)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := s.Next()
		if b, c := got.Nodes[1].Pos, got.Nodes[2].Pos; math.Abs(b.X-788.47) > 0.01 || math.Abs(c.Y-1111.32) > 0.01 {
			t.Errorf("%s: b at %v, c at %v", header, b, c)
		}
		m, _ := s.Info().Map()
		if lon, lat := m.LonLat(got.Nodes[1].Pos); math.Hypot(lon-7.01, lat-45) > 1e-8 {
			t.Errorf("%s: back at %v, %v", header, lon, lat)
		}
	}
}

func TestFixedWarns(t *testing.T) {
	for text, want := range map[string]string{
		"id,seen,van,lat,lon\n1,2024-05-01 08:00:00,A,50,8\n2,2024-05-01 08:00:10,A,50,8.001\n": `"seen" looks like a time`,
		"id,w,x,y\n1,1706702400,0,0\n2,1706702401,10,0\n":                                       `"w" looks like a time`,
		"id,posix,x,y\n1,100,0,0\n2,101,10,0\n":                                                 `"posix" looks like a time`,
		"id,x,y\na,139.7671,35.6812\nb,135.4959,34.7024\n":                                      "may be longitude and latitude",
		"id,x,y\na,0,0\nb,0.5,0\nb,0.5,0\n":                                                     "",
	} {
		path, got := filepath.Join(t.TempDir(), "n.csv"), ""
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := fixed{File: sim.Path(path)}.Open(t.Context(), Env{Warn: func(msg string) { got += msg }})
		if err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %v, %q; want %q", text, err, got, want)
		}
	}
}

func TestFixedRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"id,x,y\n":                                  "no nodes",
		"id,x,y\na,0,0\n\na,1,1\n":                  `line 4: the id "a" is repeated from line 2`,
		"id,x,y\n,0,0\n":                            "line 2: the id is missing",
		"id,x,y\na,1e9,0\n":                         "line 2: \"a\" is at (1e+09, 0), past the limit",
		"id,x,y\na,Inf,0\n":                         "not a finite number",
		"id,x,y\na,139.767,35.681\nb,139.77,35.68":  "line 2: x and y look like longitude and latitude",
		"id,lon,lat\na,139,35\nb,0,0\n":             "line 3: longitude 0, latitude 0 is over 500 km",
		"id,x,y\na,1,2\nTotal,1,2\n":                "line 3: \"Total\" looks like a row of totals",
		"id,x,y\na,35.681,139.767\nb,35.699,139.79": "if the latitude comes first",
		"id,lon,y\na,139,35\n":                      "only one of the columns",
	} {
		_, err := openFixed(t, text, "auto")
		if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "my nodes.csv") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
