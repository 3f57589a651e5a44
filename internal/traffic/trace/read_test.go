package trace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/sim"
)

func fcd(steps string) string { return "<fcd-export>\n" + steps + "\n</fcd-export>\n" }

const (
	twoSteps   = "0: a(0,0) 車(5,5) | 1.5: a(30,0) 車(5,5)"
	sumoHeader = "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_speed;vehicle_type;vehicle_lane;vehicle_edge\n"
)

// forms also seeds the fuzzers.
var forms = map[string]struct {
	text, want, warning string
	Options
}{
	"FCD without speed and angle": {want: twoSteps, text: fcd(`<timestep time="100"><vehicle id="a" x="0" y="0"/><vehicle id="車" x="5" y="5" z="1"/></timestep>
		<timestep time="101.5"><vehicle y = '0' x='30' id='&#97;' note='a>"b'></vehicle><!-- <vehicle id="c"/> --><vehicle id="車" x="5" y="5"/></timestep>`)},
	"FCD with empty steps and a return": {want: "0: | 1: a(0,0) | 3: | 7: a(500,0)", text: fcd(`<timestep time="00:00:10"/><timestep time="00:00:11"><vehicle id="a" x="0" y="0"/></timestep>
		<timestep time="00:00:13"></timestep><timestep time="0:00:00:17"><vehicle id="a" x="500" y="0"/></timestep>`)},
	"FCD with teleports": {want: "0: a(0,0) b(0,9) c(0,0) | 1: a(200,0)! b(30,9)! c(30,0)", text: fcd(`<timestep time="0"><vehicle id="a" x="0" y="0" speed="0"/><vehicle id="b" x="0" y="9" speed="0"/><vehicle id="c" x="0" y="0" speed="0"/></timestep>
		<timestep time="1"><vehicle id="a" x="200" y="0" speed="0"/><vehicle id="b" x="30" y="9" speed="13.89"/><vehicle id="c" x="30" y="0" speed="30"/></timestep>`)},
	"FCD with passengers": {want: "0: bus(1,1) *walker(2,2)", warning: "left out 3 samples of persons", text: fcd(`<timestep time="0"><vehicle id="bus" x="1" y="1"><person id="child" x="1" y="1"/></vehicle>
		<person id="sibling" x="1" y="1"/><person id="named" x="1" y="2" vehicle="bus"/><person id="walker" x="2" y="2"/><container id="box" x="3" y="3"/></timestep>`)},
	"FCD with a shared id": {want: "0: *a(1,0) | 1: a'(0,0) *a(1,0) | 2: a'(0,0)", text: fcd(`<timestep time="0"><person id="a" x="1" y="0"/></timestep>
		<timestep time="1"><vehicle id="a" x="0" y="0"/><person id="a" x="1" y="0"/></timestep><timestep time="2"><vehicle id="a" x="0" y="0"/></timestep>`)},
	"FCD that skips empty steps": {want: "0: a(0,0) | 1: a(0,0) | 2: | 5: b(0,0)", text: `<!-- <fcd-output.skip-empty value="true"/> -->` +
		fcd(`<timestep time="0"><vehicle id="a" x="0" y="0"/></timestep><timestep time="1"><vehicle id="a" x="0" y="0"/></timestep><timestep time="5"><vehicle id="b" x="0" y="0"/></timestep>`)},
	"FCD as CSV": {want: "0: a(0,0) *p(3,3) | 1: a(9,0) | 2: | 5: b(1,1)", warning: "persons who ride",
		text: sumoHeader + "7.00;a;0;0;9;car;e_0;\n7.00;p;3;3;1;ped;;e\n8.00;a;9;0;9;car;e_0;\n8.00;p;9;0;9;ped;;e\n12.00;b;1;1;0;car;e_0;\n"},
	"mesoscopic FCD as CSV": {want: "0: a(0,0)", text: sumoHeader + "0;a;0;0;9;car;;e\n"},
	"FCD from xml2csv": {want: "0: | 1: a(1,2) *p(3,4)",
		text: "timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y\n0.00;;;;;;\n1.00;a;1;2;;;\n1.00;;;;p;3;4\n"},

	"table":            {want: twoSteps, text: "time,id,x,y\n0,a,0,0\n0,車,5,5\n1.5,a,30,0\n1.5,車,5,5\n"},
	"spreadsheet":      {want: twoSteps, text: "Run 7\r\n\r\n Y ;Note;X;Vehicle ID;TIME\r\n0;;0;a;0\r\n5;;5;車;0\r\n;;;;\r\n0;\"x;y\";30;a;1,5\r\n5;;5;車;1,5\r\n"},
	"Japanese heading": {want: twoSteps, text: "時刻\t車両ID\tX座標\tY座標\n0\ta\t0\t0\n0\t車\t5\t5\n1.5\ta\t30\t0\n1.5\t車\t5\t5\n"},
	"units in heading": {want: twoSteps, text: "time_ms,id,x (km),y [cm]\n0,a,0,0\n0,車,0.005,500\n1500,a,0.03,0\n1500,車,0.005,500\n"},
	"names and units": {want: twoSteps, text: "tick,who,e,n\n0,a,0,0\n0,車,500,500\n1500,a,3000,0\n1500,車,500,500\n",
		Options: Options{Columns: Columns{Time: "tick", ID: "who", X: "e", Y: "n"}, TimeUnit: "ms", PositionUnit: "cm"}},
	"no header":      {want: twoSteps, text: "a 0 0 0\n車 0 5 5\na 1.5 30 0\n車 1.5 5 5\n", Options: Options{Columns: Columns{ID: "1", Time: "2", X: "3", Y: "4"}}},
	"ignored column": {want: "0: a(0,0)", text: "t,id,x,y,heading\n0,a,0,0,NW\n", Options: Options{Columns: Columns{Heading: "none"}}},
	"Unix time":      {want: "0: a(0,0) | 0.1: a(1,0)", text: "time,id,x,y\n1700000000.1,a,0,0\n1700000000.2,a,1,0\n"},
	"dates and zones": {want: twoSteps,
		text: "time,id,x,y\n2024-12-31T23:59:59Z,a,0,0\n2025/1/1 8:59:59+09:00,車,5,5\n2025-01-01 00:00:00.5,a,30,0\n\"01.01.2025 00:00:00,5\",車,5,5\n"},
	"one slashed date":   {want: "0: a(0,0) | 2: a(1,0)", text: "time,id,x,y\n01/02/2024 10:00:00,a,0,0\n01/02/2024 10:00:02,a,1,0\n"},
	"month first":        {want: "0: a(0,0) | 2: a(1,0)", text: "time,id,x,y\n1/31/2024 23:59:59,a,0,0\n2/1/2024 00:00:01,a,1,0\n"},
	"date column":        {want: "0: a(0,0) | 2: a(1,0)", text: "date,time,id,x,y\n2024-12-31,23:59:59,a,0,0\n2025-01-01,00:00:01,a,1,0\n"},
	"vehicle by vehicle": {want: twoSteps, text: "time,id,x,y\n0,a,0,0\n1.5,a,30,0\n0,車,5,5\n1.5,車,5,5\n"},
	"newest first":       {want: twoSteps, text: "time,id,x,y\n1.5,a,30,0\n1.5,車,5,5\n0,a,0,0\n0,車,5,5\n", Options: Options{Sort: true}},
	"uneven steps":       {want: "0: a(0,0) | 0.1: a(1,0) | 0.2: a(2,0) | 5: a(50,0)", text: "t,id,x,y\n0,a,0,0\n0.1,a,1,0\n0.2,a,2,0\n5,a,50,0\n"},
	"missing from a step": {want: "0: a(0,0) b(0,0) | 1: a(0,0) | 2: a(0,0) b(8,0)", warning: "max_gap",
		text: "t,id,x,y\n0,a,0,0\n0,b,0,0\n1,a,0,0\n2,a,0,0\n2,b,8,0\n"},
	"bridged": {want: "0: a(0,0) b(0,0) | 1: a(0,0) b(4,0) | 2: a(0,0) b(8,0)", Options: Options{MaxGap: 2 * time.Second},
		text: "t,id,x,y\n0,a,0,0\n0,b,0,0\n1,a,0,0\n2,a,0,0\n2,b,8,0\n"},
	"all vanish": {want: "0: a(0,0) | 1: a(1,0) | 2: | 60: a(9,0) | 61: a(9,0)", warning: "max_gap", text: "t,id,x,y\n0,a,0,0\n1,a,1,0\n60,a,9,0\n61,a,9,0\n"},
	"times of their own": {want: "0: a(0,0) | 0.5: a(5,0) b(0,0) | 1: a(10,0) b(0,1) | 1.5: a(15,0) b(0,2) | 2: a(20,0) | 3: | 50: b(7,7)", warning: "gap of over 10s",
		text: "t,id,x,y\n0,a,0,0\n0.5,b,0,0\n1,a,10,0\n1.5,b,0,2\n2,a,20,0\n50,b,7,7\n"},
	"rates of their own": {want: "0: a(0,0) b(0,0) | 1: a(0,0) b(1,0) | 2: a(0,0) b(2,0) | 3: a(0,0) b(3,0) | 4: a(0,0) b(4,0)",
		text: "t,id,x,y\n0,a,0,0\n0,b,0,0\n1,a,0,0\n2,a,0,0\n2,b,2,0\n3,a,0,0\n4,a,0,0\n4,b,4,0\n"},
	"close times": {want: "0: a(0,0) | 0.01: a(1,0) b(0,0) | 1: a(100,0) b(0,0) | 1.001: b(0,0)", text: "t,id,x,y\n0,a,0,0\n0.001,b,0,0\n1,a,100,0\n1.001,b,0,0\n"},
	"GPS log":     {want: "0: my trace(0,0) | 30: my trace(0,111.132)", warning: "one vehicle", text: "Timestamp,Latitude,Longitude\n12:00:00,45,7\n12:00:30,45.001,7\n"},

	"GPX": {want: "0: my trace(0,0) | 30: my trace(0,111.132)", text: `<gpx><trk><trkseg><trkpt lat="45" lon="7"><time>2024-01-31T12:00:00Z</time></trkpt>
		<trkpt lat="45.001" lon="7"><time>2024-01-31T12:00:30Z</time></trkpt></trkseg></trk></gpx>`},
	"BonnMotion": {want: "0: 0(0,0) | 1: 0(9,0) | 2: 0(9,9) | 3: 0(0,9) | 4: 0(0,0)", text: "0 0 0 1 9 0 2 9 9 3 0 9 4 0 0\n"},
	"ns-2 in degrees": {want: "0: 0(7.001,45) 1(7.002,45)", warning: "look like longitude",
		text: "$node_(0) set X_ 7.001\n$node_(0) set Y_ 45\n$node_(1) set X_ 7.002\n$node_(1) set Y_ 45\n"},
	"ns-2": {want: "0: 0(0,0) 1(9,9) | 1: 0(0,0) 1(9,9) | 3: 0(20,0) 1(9,9) | 5: 0(20,10) 1(9,9)", text: `# a comment
		$ns_ at 3 "$node_(0) setdest 20 10 5"
		$ns_ at 1.0 {$node_(0) setdest 100 0 10}
		$ns_ at 2 "$god_ set-dist 0 1 2"
		$node_(1) set X_ 9 ; # first positions last
		$node_(1) set Y_ 9
		$node_(0) set Y_ 0
		$node_(0) set X_ 0`},
	"ns-2 stop and jump": {want: "0: 0(0,0) | 1: 0(10,0) | 2: 0(10,0) | 2.99: 0(19.9,0) | 3: 0(50,60)!", text: `$node_(0) set X_ 0
		$node_(0) set Y_ 0
		$ns_ at 0 "$node_(0) setdest 100 0 10"
		$ns_ at 1 "$node_(0) setdest 100 0 0"
		$ns_ at 2 "$node_(0) setdest 100 0 10"
		$ns_ at 3 "$node_(0) set X_ 50"
		$ns_ at 3 "$node_(0) set Y_ 60"`},
	"ns-2 nodes stay": {want: "0: 0(0,0) | 1: 0(10,0) | 9: 0(10,0)", Options: Options{Duration: 9 * time.Second},
		text: "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 0 \"$node_(0) setdest 10 0 10\"\n"},
}

func TestForms(t *testing.T) {
	for name, c := range forms {
		utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(c.text)
		shiftJIS, _ := japanese.ShiftJIS.NewEncoder().String(c.text)
		for i, text := range []string{c.text, zipped(c.text), "\ufeff" + c.text, utf16, shiftJIS, strings.ReplaceAll(c.text, "\n", "\r\n")} {
			p, err := play(save(t, text), c.Options)
			if err != nil || p.String() != c.want || !strings.Contains(p.warnings, c.warning) || c.warning == "" && p.warnings != "" {
				t.Errorf("%s, saving %d: %v %s\n got %s\nwant %s", name, i, err, p.warnings, p, c.want)
				break
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const table, node = "time,id,x,y\n", "$node_(0) set X_ 1\n$node_(0) set Y_ 1\n"
	for _, c := range []struct{ text, want string }{
		{"", "empty"},
		{"<net/>", "line 1: the root is <net>"},
		{fcd(`<timestep time="0"/>`), "no nodes"},
		{"<fcd-export>\n<timestep time='0'>\n<vehicle id='a' x='0' y='0'/>\n", "cut short"},
		{"<fcd-export>\n<timestep time='0'>\n<vehicle id='a' x='0", "line 3: the file ends inside a tag"},
		{fcd("<timestep time='2'/>\n<timestep time='1'/>"), "line 3: time goes backwards, from 2 s to 1 s"},
		{fcd("<timestep time='0'>\n<vehicle id='a' lane='e_0'/></timestep>"), `line 3: "a" has no x and y`},
		{fcd("<timestep time='0'>\n<vehicle id='a' x='nan' y='0'/></timestep>"), `line 3: x is "nan"`},
		{fcd("<timestep time='0'>\n<bicycle id='a' x='0' y='0'/></timestep>"), `line 3: <bicycle> does not belong`},
		{fcd("<timestep time='0' a='" + strings.Repeat("a", limits.Line) + "'/>"), "line 2: a tag is longer than the limit"},
		{"a,b\n1,2\n", "mobility.columns"},
		{"time,x,y\n0,1,2\n", "no column for id"},
		{table + "0,a,0,0\n0,a,1,1\n", `line 3: the id "a" is repeated at time 0 s, after line 2`},
		{table + "0,a,0,0\n2,a,1,1\n1,a,1,1\n", `line 4: time goes backwards for "a"`},
		{table + "0,,0,0\n", "line 2: the id is missing"},
		{table + "0,a,,0\n", "line 2: x is empty"},
		{table + "0,a,Inf,0\n", "line 2: x is \"Inf\""},
		{table + "0,a,2e8,0\n", "past the limit"},
		{table + "170000000000,a,0,0\n", "time_unit"},
		{table + "0,a,0,0\n4e7,a,0,0\n", "line 3: 40000000 s after the first step"},
		{table + "01/02/2024 23:59:59,a,0,0\n02/02/2024 00:00:00,a,0,0\n", "line 3: the dates 01/02/2024 and 02/02/2024 may have the day or the month first"},
		{table + "0.41666,a,0,0\n0.41667,a,10,0\n", "the nodes move at about 1000 km/s"},
		{table + "10:00:00,a,0,0\n5,a,0,0\n", "line 3: the time \"5\" is not in the form of those before"},
		{table + "0,a,139.7671,35.6812\n1,a,139.7672,35.6812\n", "line 2: x and y look like longitude and latitude"},
		{table + "0,a,35.6812,139.7671\n1,a,35.6812,139.7672\n", "if the latitude comes first"},
		{"time,id,x,y,speed\n0,a,35.6812,139.7671,9\n1,a,35.6812,139.7672,9\n", "if the latitude comes first"},
		{"time,id,lon,lat\n0,a,0,0\n1,a,139.7,35.6\n", "line 2: longitude 0, latitude 0 is what a receiver without a fix gives"},
		{"frame,id,x,y\n1,a,0,0\n", "line 1: the column \"frame\" counts frames; set mobility.frame_rate"},
		{"time,time_ms,id,x,y\n", `"time" and "time_ms", could both be time; choose one, by heading or by place, as mobility.columns.time`},
		{"time,id,lon,lat\n0,a,139.7,35.6\n1,a,0,0\n", "line 3: longitude 0, latitude 0 is over 500 km"},
		{"time,id,lon,lat\n0,a,35.6,139.7\n", "is not a longitude and a latitude"},
		{node + "$ns_ at 1 \"$node_(1) setdest 1 1 1\"\n", "line 3: node 1 has no first position"},
		{node + "$node_(0) set X_ 2\n", "line 3: node 0 is given a second first position"},
		{node + "$ns_ at 1 \"$node_(0) setdest 1 1 -1\"\n", "line 3: the speed is negative"},
		{node + "$ns_ at 1 \"$node_(0) setdest 1 1 1", "line 3: a quote is not closed"},
		{node + "for {set i 0} {$i < 3} {incr i} {}\n", "line 3: \"for {set"},
		{"$ns_ at 0 \"$g(0) start\"\n", "activity file"},
		{"PAR1 and nothing more", "Parquet file is damaged"},
		{recordingMagic + "\x03", "in format 3"},
	} {
		path := save(t, c.text)
		_, err := play(path, Options{})
		wantInputError(t, err, path, c.want)
	}
}

func TestSettingsThatDoNotFit(t *testing.T) {
	for _, c := range []struct {
		text, want string
		Options
	}{
		{fcd(""), "settings for tables", Options{TimeUnit: "ms"}},
		{"time,id,x,y\n", "settings for ns-2", Options{Waypoints: true}},
		{"time (s),id,x,y\n", "is not in ms", Options{TimeUnit: "ms"}},
		{"time,id,lon,lat\n", "is in degrees", Options{Coordinates: metres}},
		{"time,id,x,y\n", "not both", Options{FrameRate: 25, TimeUnit: "s"}},
		{"time,id,x,y\n", "column for v", Options{Columns: Columns{Speed: "v"}}},
	} {
		path := save(t, c.text)
		_, err := play(path, c.Options)
		wantInputError(t, err, path, c.want)
	}
}

func TestSpeedAndHeadingAreWorkedOut(t *testing.T) {
	p := mustPlay(t, save(t, "time,id,x,y\n0,a,0,0\n2,a,20,0\n3,a,20,-5\n4,a,20,-5\n"), Options{})
	var got []string
	for _, s := range p.snapshots {
		got = append(got, fmt.Sprint(s.Nodes[0].Speed, s.Nodes[0].Heading))
	}
	if diff := cmp.Diff([]string{"10 90", "5 180", "0 180", "0 180"}, got); diff != "" {
		t.Error(diff)
	}
	if p.info.Duration != 4*time.Second || p.info.Step != 0 {
		t.Errorf("%+v", p.info)
	}
	p = mustPlay(t, save(t, "time,id,x,y,speed\n0,a,0,0,36\n"), Options{SpeedUnit: "km/h"})
	if speed := p.snapshots[0].Nodes[0].Speed; math.Abs(speed-10) > 1e-12 || !p.info.Standing {
		t.Errorf("%v m/s, %+v", speed, p.info)
	}
}

func TestSortingInSeveralPasses(t *testing.T) {
	var byTime, byVehicle strings.Builder
	for i := range 400 {
		fmt.Fprintf(&byTime, "%d,v%d,%d,0\n", i/20, i%20, i/20*(i%20))
		fmt.Fprintf(&byVehicle, "%d,v%d,%d,0\n", i%20, i/20, i/20*(i%20))
	}
	defer func(n int) { sortBatch = n }(sortBatch)
	sortBatch = 33
	want := mustPlay(t, save(t, "t,id,x,y\n"+byTime.String()), Options{})
	got := mustPlay(t, save(t, "t,id,x,y\n"+byVehicle.String()), Options{})
	if diff := cmp.Diff(want.snapshots, got.snapshots); diff != "" {
		t.Error(diff)
	}
}

func TestActivityFile(t *testing.T) {
	dir := t.TempDir()
	moves, activity := filepath.Join(dir, "mobility.tcl"), filepath.Join(dir, "activity.tcl")
	must(t, os.WriteFile(moves, []byte("$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 50 \"$node_(0) setdest 90 0 10\"\n"), 0o600))
	must(t, os.WriteFile(activity, []byte(`$ns_ at 50 "$g(0) start"; # SUMO-ID: bus 1
		$ns_ at 52 "$g(0) stop"
		$ns_ at 54 "$g(0) start"
		$ns_ at 55 "$g(0) stop"`), 0o600))
	p := mustPlay(t, moves, Options{})
	if want := "0: bus 1(0,0) | 1.99: bus 1(19.9,0) | 2: | 4: bus 1(40,0) | 4.99: bus 1(49.9,0) | 5:"; p.String() != want || p.info.Inputs[0] != activity {
		t.Errorf("got %s from %v", p, p.info.Inputs)
	}
	if p, want := mustPlay(t, moves, Options{AsInNS2: true}), "0: | 50: 0(0,0) | 51.99: 0(19.9,0)"; !strings.HasPrefix(p.String(), want) {
		t.Errorf("as in ns-2: got %s, want %s", p, want)
	}
	must(t, os.WriteFile(activity, []byte("\n$ns_ at 50 \"$g(7) start\""), 0o600))
	_, err := play(moves, Options{})
	wantInputError(t, err, activity, "line 2: node 7 is not in")
}

func TestParquetInRowGroups(t *testing.T) {
	type row struct {
		Time  float64 `parquet:"timestep_time,optional"`
		ID    string  `parquet:"vehicle_id,optional,dict"`
		X     float64 `parquet:"vehicle_x,optional"`
		Y     float64 `parquet:"vehicle_y,optional"`
		Speed float32 `parquet:"vehicle_speed,optional"`
		Lane  string  `parquet:"vehicle_lane,optional"`
		Edge  string  `parquet:"vehicle_edge,optional"`
	}
	var file strings.Builder
	must(t, parquet.Write(&file, []row{{1, "a", 1, 2, 13.89, "e_0", ""}, {1, "p", 3, 4, 1, "", "e"}, {2, "a", 15, 2, 14, "e_0", ""}}, parquet.MaxRowsPerRowGroup(2)))
	for _, content := range []string{file.String(), zipped(file.String())} {
		p := mustPlay(t, save(t, content), Options{})
		if p.String() != "0: a(1,2) *p(3,4) | 1: a(15,2)" || p.snapshots[0].Nodes[0].Speed != 13.89 {
			t.Errorf("got %v", p.snapshots)
		}
	}
}

func TestParquetWithTimestamps(t *testing.T) {
	type row struct {
		Timestamp time.Time
		ID, X, Y  int64
	}
	var file strings.Builder
	noon := time.Date(2024, 1, 31, 12, 0, 0, 0, time.UTC)
	must(t, parquet.Write(&file, []row{{noon, 7, 0, 0}, {noon.Add(100 * time.Millisecond), 7, 1, 0}}))
	if p := mustPlay(t, save(t, file.String()), Options{}); p.String() != "0: 7(0,0) | 0.1: 7(1,0)" {
		t.Error(p)
	}
}

func TestAShortRunReadsLittleOfFCD(t *testing.T) {
	text := "<fcd-export>"
	for i := range 20 {
		text += fmt.Sprintf(`<timestep time="%d"><vehicle id="a" x="0" y="0"/></timestep>`, i)
	}
	if p := mustPlay(t, save(t, text), Options{Duration: 5 * time.Second}); len(p.snapshots) != 6 || p.info.Step != time.Second {
		t.Errorf("%s, %+v", p, p.info)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range forms {
		if _, err := Open(ctx, save(t, c.text), c.Options); !errors.Is(err, context.Canceled) || errors.Is(err, sim.ErrInput) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSniff(t *testing.T) {
	for text, want := range map[string][2]bool{
		forms["table"].text:                              {true, false},
		zipped(forms["ns-2"].text):                       {true, false},
		forms["FCD that skips empty steps"].text:         {true, false},
		"Nodes\nID;X;Y\na;1,5;2\n":                       {false, true},
		"id,seen,x,y\na,10:00:00,0,0\na,10:00:01,9,0\n":  {true, false},
		"id,built,x,y\na,10:00:00,0,0\nb,10:00:01,9,0\n": {false, true},
		"<configuration/>":                               {},
		"# needs time, id, x, y\nmobility: {model: trace, columns: {time: t, id: n, x: e, y: n}}\n": {},
	} {
		if isTrace, isNodes := Sniff(save(t, text), Columns{}); [2]bool{isTrace, isNodes} != want {
			t.Errorf("%q: trace %v, nodes %v", text, isTrace, isNodes)
		}
	}
}
