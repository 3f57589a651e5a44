package trace

import (
	"strings"
	"testing"
	"time"
)

func TestSwitchLines(t *testing.T) {
	const text = `$ns_ at 0.0 "$node_(0) switch OFF" ;# waiting
		$node_(0) set X_ 0
		$node_(0) set Y_ 0
		$node_(1) set X_ 60
		$node_(1) set Y_ 10
		$ns_ at 1.0 "$node_(0) setdest 10 10 1000000000.0" ;# placed
		$ns_ at 1.0 "$node_(0) switch ON" ;# enters
		$ns_ at 2.0 "$node_(0) setdest 30 10 10"
		$ns_ at 3.0 "$node_(1) switch OFF"`
	const want = "0: 1(60,10) | 1: 1(60,10) 0(10,10) | 2: 1(60,10) 0(10,10) | 3: 0(20,10) | 4: 0(30,10) | 6: 0(30,10)"
	for _, text := range []string{text, strings.ReplaceAll(strings.ToLower(text), "switch ", "")} {
		p := mustPlay(t, save(t, text), Options{Duration: 6 * time.Second})
		if p.String() != want || p.warnings != "" {
			t.Errorf("%s\n got %s\nwant %s", p.warnings, p, want)
		}
	}
}

// At 45° north, WGS 84 has 111,132 m to a degree of latitude and 78,847 m to one of longitude.
func TestMovementsInDegrees(t *testing.T) {
	const (
		nodes = "$node_(0) set X_ 7\n$node_(0) set Y_ 45\n$node_(1) set X_ 7\n$node_(1) set Y_ 45.001\n"
		drive = `$ns_ at 0 "$node_(0) setdest 7.001 45 7.8847"` + "\n"
		jump  = `$ns_ at 1 "$node_(0) set X_ 7.001"` + "\n" + `$ns_ at 1 "$node_(0) set Y_ 44.999"` + "\n"
	)
	for name, c := range map[string]struct {
		text, coordinates string
		end, x, y         float64
		warns             bool
	}{
		"found by the speeds": {nodes + drive, "", 10, 78.847, 0, true},
		"stated":              {nodes + drive, degrees, 10, 78.847, 0, false},
		"stated to be metres": {nodes + drive, metres, 0.01, 7.001, 45, false},
		"a jump":              {nodes + jump, degrees, 1, 78.848, -111.132, false},
		"BonnMotion":          {"#3D\n0 7 45 0 20 7.001 45 0\n", degrees, 20, 78.847, 0, false},
	} {
		p, err := play(save(t, c.text), Options{Coordinates: c.coordinates})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		last := p.snapshots[len(p.snapshots)-1]
		at := last.Nodes[0].Pos
		if max(at.X-c.x, c.x-at.X, at.Y-c.y, c.y-at.Y, last.Time.Seconds()-c.end, c.end-last.Time.Seconds()) > 0.002 {
			t.Errorf("%s: %s", name, p)
		}
		if strings.Contains(p.warnings, "degrees") != c.warns || (p.info.Map == nil) != (c.coordinates == metres) {
			t.Errorf("%s: %q, %+v", name, p.warnings, p.info)
		}
	}
	for text, want := range map[string]string{
		nodes + `$ns_ at 1 "$node_(0) setdest 0 0 9"`: "line 5: longitude 0, latitude 0 is over 500 km",
		nodes + `$ns_ at 1 "$node_(0) set Y_ 450"`:    "line 5: (7, 450) is not a longitude and a latitude",
		"$node_(0) set X_ 35\n$node_(0) set Y_ 139\n": "line 1: (35, 139) is not a longitude and a latitude",
	} {
		path := save(t, text)
		_, err := play(path, Options{Coordinates: degrees})
		wantInputError(t, err, path, want)
	}
}
