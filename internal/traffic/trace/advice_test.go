package trace

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestOnlyTablesGetAdviceOnUnitsAndColumns(t *testing.T) {
	track := func(points ...string) string { // each is a latitude, a longitude and a time
		text := "<gpx><trk><trkseg>"
		for _, p := range points {
			w := strings.Fields(p)
			text += fmt.Sprintf(`<trkpt lat="%s" lon="%s"><time>%sZ</time></trkpt>`, w[0], w[1], w[2])
		}
		return text + "</trkseg></trk></gpx>"
	}
	step := func(time, x, y string) string {
		return `<timestep time="` + time + `"><vehicle id="a" x="` + x + `" y="` + y + `"/></timestep>`
	}
	forTables := regexp.MustCompile(`_unit|frame_rate|mobility\.columns`)
	for _, c := range []struct{ text, want string }{
		{track("48 9 2023-03-01T08:00:00", "48 9 2024-05-01T08:00:00"), "split the file"},
		{track("48 9 2023-03-01T08:00:00", "48.01 9 2023-03-01T08:00:01"), "m/s; check the file"},
		{track("48 9 2023-03-01T08:00:00", "49 9 2023-03-01T08:00:01"), "move at about 111 km/s"},
		{track("139 35 2023-03-01T08:00:00"), "swapped"},
		{fcd(step("0", "0", "0") + step("4e7", "0", "0")), "split the file"},
		{fcd(step("1e12", "0", "0")), "out of range"},
		{fcd(step("0", "35.6812", "139.7671") + step("1", "35.6812", "139.7672")), "look like longitude"},
		{`$ns_ at 1e12 "$node_(0) setdest 1 1 1"`, "out of range"},
	} {
		p, err := play(save(t, c.text), Options{})
		said := fmt.Sprint(err)
		if err == nil {
			said = p.warnings
		}
		if !strings.Contains(said, c.want) || forTables.MatchString(said) {
			t.Errorf("%s: got %q, want %q", c.text, said, c.want)
		}
	}
}
