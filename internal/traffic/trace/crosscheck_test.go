package trace

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/sim"
)

// motion is as "0: a 10@90 | 1: a 10@90", with each node's speed and heading.
func (p played) motion() string {
	var steps []string
	for _, s := range p.snapshots {
		step := fmt.Sprint(s.Time.Seconds(), ":")
		for _, n := range s.Nodes {
			step += fmt.Sprintf(" %s %.3g@%.0f", n.ID, n.Speed, n.Heading)
		}
		steps = append(steps, step)
	}
	return strings.Join(steps, " | ")
}

// eastward is a table of a car that drives east at 10 m/s, with a row for each time.
func eastward(header, more string, times ...string) string {
	for i, t := range times {
		header += fmt.Sprintf("\n%s,a,%d,0%s", t, 1000+10*i, more)
	}
	return header + "\n"
}

func TestWhatAFileStatesIsCheckedByItsPositions(t *testing.T) {
	const plain, two, three = "time,id,x,y", "0: a 10@90 | 1: a 10@90", "0: a 10@90 | 1: a 10@90 | 2: a 10@90"
	const ngsim = "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y,v_length,v_Width,v_Class,v_Vel\n"
	for name, c := range map[string]struct {
		text, want, warning string
		Options
	}{
		"km/h":            {text: eastward(plain+",speed", ",36", "0", "1"), want: two, warning: "read as km/h; mobility.speed_unit"},
		"mph":             {text: eastward(plain+",speed", ",22.37", "0", "1"), want: two, warning: "read as mph"},
		"knots":           {text: eastward(plain+",speed", ",19.44", "0", "1"), want: two, warning: "read as kn"},
		"ft/s":            {text: eastward(plain+",speed (ft/s)", ",32.81", "0", "1"), want: two},
		"a false unit":    {text: eastward(plain+",speed (m/s)", ",36", "0", "1"), want: "0: a 36@90 | 1: a 36@90", warning: "3.6 times"},
		"ms with speeds":  {text: eastward(plain+",speed", ",10", "0", "1000"), want: "0: a 10@90 | 1000: a 10@90", warning: "time_unit"},
		"ms":              {text: eastward(plain, "", "0", "1000"), want: "0: a 0.01@90 | 1000: a 0.01@90", warning: "as if the times were ms"},
		"speeds of 0":     {text: eastward(plain+",speed", ",0", "0", "1"), want: two, warning: "every speed is 0"},
		"two speeds":      {text: eastward(plain+",Speed,SpeedKPH", ",11,36", "0", "1"), want: two, warning: `"SpeedKPH" is read, and "Speed" is not; mobility.columns.speed`},
		"the plain speed": {text: eastward(plain+",Speed,SpeedKPH", ",10,40", "0", "1"), want: two, Options: Options{Columns: Columns{Speed: "Speed"}}},
		"the other speed": {text: eastward(plain+",Speed,SpeedKPH", ",11,36", "0", "1"), want: two, Options: Options{Columns: Columns{Speed: "SpeedKPH"}}},

		"headings from the x axis": {text: eastward(plain+",heading_rad", ",0", "0", "1"), want: two, warning: "headings do not point"},
		"headings as they are":     {text: eastward(plain+",heading", ",270", "0", "1"), want: "0: a 10@270 | 1: a 10@270", Options: Options{Headings: "clockwise-from-north"}},
		"headings as set":          {text: eastward(plain+",heading", ",0", "0", "1"), want: two, Options: Options{Headings: "anticlockwise-from-east"}},
		"old SUMO": {want: "0: a 10@180 | 1: a 10@180", warning: "headings do not point", text: fcd(`<timestep time="0"><vehicle id="a" x="0" y="20" angle="0" speed="10"/></timestep>
			<timestep time="1"><vehicle id="a" x="0" y="10" angle="0" speed="10"/></timestep>`)},
		"FCD in km/h": {want: "0: a 36@0 | 1: a 36@0", warning: "3.6 times", text: fcd(`<timestep time="0"><vehicle id="a" x="0" y="0" speed="36"/></timestep>
			<timestep time="1"><vehicle id="a" x="0" y="10" speed="36"/></timestep>`)},

		"a phone's marks":      {text: plain + ",speed,course\n0,a,0,0,-1,-1\n1,a,10,0,10,90\n", want: two, warning: "a speed of -1, in 1 samples"},
		"marks under a unit":   {text: plain + ",speed (kn),course\n0,a,0,0,102.3,511\n1,a,10,0,19.44,90\n", want: two, warning: "a heading of 511"},
		"nines":                {text: eastward(plain+",speed,course", ",9999,9999", "0", "1"), want: two, warning: "mark for unknown"},
		"an unlisted mark":     {text: plain + ",speed\n0,a,0,0,10\n1,a,10,0,10\n2,a,20,0,500\n", want: three, warning: "speeds of up to 500"},
		"no fix":               {text: plain + "\n0,a,-99,0\n1,a,-89,0\n2,a,0,0\n", want: "0: a 10@90 | 1: a 89@90 | 2: a 89@90", warning: "line 4: a node moves 89 m"},
		"whole minutes":        {text: eastward(plain, "", "134500", "134600"), want: "0: a 0.1@90 | 100: a 0.1@90", warning: "may be a clock's"},
		"hemispheres":          {text: "time,id,lat,N/S,lon\n0,a,45,S,7W\n1,a,45.00009,S,7.000127 W\n", want: "0: a 14.2@225 | 1: a 14.2@225"},
		"a pattern for a unit": {text: eastward(plain+"\nyyyy-mm-dd hh:mm:ss.sss,-,m,m", "", "2024-05-01 08:00:00", "2024-05-01 08:00:01"), want: two},
		"NaN":                  {text: eastward(plain+",speed,course", ",NaN,null", "0", "1"), want: two},
		"no marks":             {text: plain + ",speed (km/h),course\n0,a,0,0,102.3,-1\n1,a,-1,28,101,-2\n", want: "0: a 28.4@-1 | 1: a 28.1@-2"},
		"SUMO's invalid position": {want: "0: a 10@90 | 1: | 2: a 10@90", warning: "left out 1 samples whose position", text: fcd(`
			<timestep time="0"><vehicle id="a" x="0" y="0" angle="90" speed="10"/></timestep>
			<timestep time="1"><vehicle id="a" x="-1073741824.00" y="-1073741824.00" angle="-1073741824.00" speed="0"/></timestep>
			<timestep time="2"><vehicle id="a" x="20" y="0" angle="90" speed="10"/></timestep>`)},

		"Excel's days":     {text: eastward(plain+",speed", ",10", "45322.5", "45322.50001157", "45322.50002315"), want: three, warning: "spreadsheet's days"},
		"seconds of a day": {text: eastward(plain, "", "45322.5", "45323.5"), want: two},
		"hhmmss":           {text: eastward(plain, "", "135958", "135959", "140000"), want: three, warning: "hours, minutes and seconds"},
		"hhmmss as stated": {text: eastward("time (hhmmss),id,x,y", "", "000059.5", "000100.5"), want: two},
		"Unix ms":          {text: eastward(plain, "", "1700000000000", "1700000001000"), want: two, warning: "Unix time in ms"},
		"Unix ns":          {text: eastward(plain, "", "1700000000000000000", "1700000001000000000"), want: two, warning: "Unix time in ns"},
		"packed dates":     {text: eastward(plain, "", "20240131235959", "20240201000000"), want: two},
		"an unknown name":  {text: eastward("recorded_at,id,x,y", "", "2024-05-01 08:00:00", "2024-05-01 08:00:01"), want: two, warning: `"recorded_at" is read as the time`},
		"frames":           {text: eastward("frame,id,x,y", "", "30", "60"), want: two, Options: Options{FrameRate: 30}},
		"a row of units":   {text: "time,id,x,y,speed\nms,,km,m,[km/h]\n0,a,1,0,36\n1000,a,1.01,0,36\n", want: two},
		"a repeated row":   {text: plain + "\n0,a,0,0\n0,a,0,0\n1,a,10,0\n", want: two, warning: "1 exact repeats"},
		"numbered rows":    {text: "id,time,x,y\n1,0,0,0\n2,1,9,0\n3,2,18,0\n", want: "0: 1 0@0 | 1: 2 0@0 | 2: 3 0@0", warning: "no id comes twice"},
		"a stray position": {text: plain + "\n0,a,0,0\n1,a,10,0\n2,a,20,0\n3,a,520,0\n", want: "0: a 10@90 | 1: a 10@90 | 2: a 500@90 | 3: a 500@90", warning: "line 5: a node moves 500 m in 1s"},

		"NGSIM":  {text: ngsim + "7,1,1113437421700,6,100,14,6,2,50\n7,2,1113437421800,6,105,14,6,2,50\n", want: "0: 7 15.2@0 | 0.1: 7 15.2@0", warning: "NGSIM"},
		"highD":  {text: "frame,id,x,y,width,height,xVelocity,frontSightDistance\n1,7,300,20,4.8,2,25,0\n2,7,301,20,4.8,2,25,0\n", want: "0: 7 25@90 | 0.04: 7 25@90", warning: "highD"},
		"pNEUMA": {text: "track_id; type; traveled_d; avg_speed; lat; lon; speed; lon_acc; lat_acc; time\n7; Car; 1; 36; 45; 7; 36; 0; 0; 0.0; 45.00009; 7; 36; 0; 0; 1.0; \n", want: "0: 7 10@0 | 1: 7 10@0", warning: "pNEUMA"},
	} {
		p, err := play(save(t, c.text), c.Options)
		if err != nil || p.motion() != c.want || !strings.Contains(p.warnings, c.warning) || c.warning == "" && p.warnings != "" {
			t.Errorf("%s: %v %s\n got %s\nwant %s", name, err, p.warnings, p.motion(), c.want)
		}
	}
}

func TestClockTimes(t *testing.T) {
	noon := sim.Time(time.Date(2024, 1, 31, 12, 0, 0, 0, time.UTC).UnixNano())
	for text, want := range map[string]sim.Time{
		"12:00:01 AM": time.Second, "12:30:00 pm": 750 * time.Minute, "1:05 p.m.": 785 * time.Minute, "午後 1:00:00": 13 * time.Hour, "1 days 00:00:00": 24 * time.Hour,
		"1/31/2024 12:00:00 PM": noon, "1/31/24, 1:00:00\u202fPM": noon + time.Hour, "31-01-2024 11:00:00 AM": noon - time.Hour, "2024-01-31 07:00:00 AM -05:00": noon,
		"31-Jan-2024 12:00:00": noon, "January 31, 2024 12:00 PM": noon, "20240131T120000Z": noon, "2024年1月31日 12:00:00": noon, "2024/01/31 午後 0:00:00": noon,
	} {
		if got, err := new(calendar).parse(text); err != nil || got != want {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"13:00:00 PM", "12:30", "31-Foo-2024 12:00:00"} {
		if got, err := new(calendar).parse(text); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

// drive is the log of a car that stops and turns, from a receiver with errors. It
// returns the true speeds and headings too.
func drive(seed uint64, step float64, row func(t, speed, heading float64) string) (text string, speeds, headings []float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	var log strings.Builder
	log.WriteString("id,lon,lat,time,speed,course\n")
	var at, fault sim.Point
	heading, turn, every := random.Float64()*360, 0.0, int(math.Round(step*10))
	for i := range 300 * every {
		t := float64(i) / 10
		if i%50 == 0 {
			turn = random.NormFloat64() * 0.6
		}
		speed := min(14, max(0, 10+14*math.Sin(t/9)))
		heading = math.Mod(heading+turn*speed/14+360, 360)
		at = at.Add(sim.Direction(heading).Scale(speed / 10))
		fault = fault.Scale(0.995).Add(sim.Point{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(0.1))
		if i%every == 0 {
			p := at.Add(fault)
			fmt.Fprintf(&log, "a,%.6f,%.6f,%s\n", 7+p.X/78847, 45+p.Y/111132, row(t, speed, heading))
			speeds, headings = append(speeds, speed), append(headings, heading)
		}
	}
	return log.String(), speeds, headings
}

func TestATrueLogRaisesNoAlarm(t *testing.T) {
	for seed := range uint64(40) {
		step := []float64{0.1, 1, 5, 30, 60}[seed%5]
		text, _, _ := drive(seed, step, func(t, speed, heading float64) string { return fmt.Sprintf("%.1f,%.1f,%.0f", 40000+t, speed, heading) })
		if p := mustPlay(t, save(t, text), Options{}); p.warnings != "" {
			t.Errorf("seed %d, every %g s: %s", seed, step, p.warnings)
		}
	}
}

func TestALogInAnyConventionIsRepaired(t *testing.T) {
	path := save(t, "")
	rapid.Check(t, func(t *rapid.T) {
		step := rapid.SampledFrom([]float64{1, 2}).Draw(t, "step")
		perMetre := rapid.SampledFrom([]float64{1, 3.6, 2.23694, 1.94384, 3.28084}).Draw(t, "speed unit")
		perDegree := rapid.SampledFrom([]float64{1, -1, math.Pi / 180, -math.Pi / 180}).Draw(t, "angle unit")
		zero := 90 * float64(rapid.IntRange(0, 3).Draw(t, "zero"))
		clock := rapid.SampledFrom([]func(time.Time) string{
			func(t time.Time) string { return t.Format("150405") },
			func(t time.Time) string { return t.Format("1/2/2006 3:04:05 PM") },
			func(t time.Time) string { return fmt.Sprint(t.UnixMilli()) },
			func(t time.Time) string { return fmt.Sprintf("%.10f", 25569+float64(t.Unix())/86400) },
		}).Draw(t, "clock")
		start := time.Date(2024, 1, 31, 12, 57, 0, 0, time.UTC)
		text, speeds, headings := drive(rapid.Uint64().Draw(t, "seed"), step, func(t, speed, heading float64) string {
			return fmt.Sprintf("%s,%.4f,%.4f", clock(start.Add(sim.Seconds(t))), speed*perMetre, math.Remainder(heading-zero, 360)*perDegree)
		})
		must(t, os.WriteFile(path, []byte(text), 0o600))
		p := mustPlay(t, path, Options{})
		turned := 0
		for i, s := range p.snapshots {
			n := s.Nodes[0]
			if s.Time != sim.Seconds(float64(i)*step) || math.Abs(n.Speed-speeds[i]) > 0.01 {
				t.Fatalf("step %d is at %v with %+v, want %g m/s: %s", i, s.Time, n, speeds[i], p.warnings)
			}
			turned += int(flag(speeds[i] > 5 && math.Abs(math.Remainder(n.Heading-headings[i], 360)) > 30, 1))
		}
		if turned > 3 {
			t.Fatalf("%d headings are wrong: %s", turned, p.warnings)
		}
	})
}

func TestSkippingBadRows(t *testing.T) {
	path := save(t, `time,id,lat,lon
0,a,0,0
1,a,46,7
2,a,45,7
3,a,45.0001,7
4,a,,
5,a,45.0003,7,cut,5
5,a,45.0003,7
5,a,45.0004,7
6,a,45.5,7
7,a,45.5,7
8,a,91,181
1,a,45.0005,7
oops,a,45,7
9,a,45.0007,7
10,a,45.00
`)
	_, err := play(path, Options{})
	wantInputError(t, err, path, "set mobility.skip_bad_rows")
	p := mustPlay(t, path, Options{SkipBadRows: true})
	if want := "0: a 11.1@0 | 1: a 11.1@0 | 3: a 11.1@0 | 7: a 11.1@0"; p.motion() != want || !strings.Contains(p.warnings, "left out 11 bad rows of 15; the first is at line 2: longitude 0") {
		t.Errorf("got %s, with %s", p.motion(), p.warnings)
	}
}

func TestGPX(t *testing.T) {
	const head = `<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="g"><metadata><name>no</name></metadata><wpt lat="45" lon="7"><name>unit</name></wpt>`
	point := func(lat float64, second int, more string) string {
		return fmt.Sprintf("\n<trkpt lat='%g' lon='7'><ele>3</ele><time>2024-01-31T12:00:0%dZ</time>%s</trkpt>", lat, second, more)
	}
	tracks := head + "<trk><name>a</name><trkseg>" + point(45, 0, "<speed>11</speed>") + "</trkseg><trkseg>" +
		point(45.0001, 1, "<extensions><g:TrackPointExtension><g:speed>12</g:speed></g:TrackPointExtension></extensions>") +
		"</trkseg></trk><trk><name>a</name><trkseg>" + point(45.001, 0, "") + point(45.0009, 1, "") + "</trkseg></trk></gpx>"
	p := mustPlay(t, save(t, tracks), Options{})
	if p.motion() != "0: a 11@0 a-2 11.1@180 | 1: a 12@0 a-2 11.1@180" || !strings.HasPrefix(p.String(), "0: a(0,0) a-2(0,111.132)") || p.warnings != "" {
		t.Errorf("got %s, %s: %s", p, p.motion(), p.warnings)
	}
	if p := mustPlay(t, save(t, head+"</gpx>"), Options{}); p.String() != "0: unit(0,0)" || !p.info.Standing {
		t.Errorf("waypoints: %s", p)
	}
	for text, want := range map[string]string{
		tracks[:len(tracks)-40]: "line 5: the GPX is damaged or cut short",
		head + "<trk><trkseg>\n<trkpt lat='1' lon='1'/></trkseg></trk></gpx>": "line 2: the point has no time",
		"<gpx><rte><rtept lat='1' lon='1'/></rte></gpx>":                      "a planned route",
	} {
		path := save(t, text)
		_, err := play(path, Options{})
		wantInputError(t, err, path, want)
	}
}

func TestBonnMotion(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.movements.gz")
	for _, text := range []string{
		"0.0 0 0 2.0 20 0 3.0 20 0 4.0 20 1.0E1 4.0 90 90 5.0 95 90 6 95 90\n0.0 7 7\n",
		"#3D\n0 0 0 1 2 20 0 1 3 20 0 1 4 20 10 1 4 90 90 1 5 95 90 1 6 95 90 1\n0 7 7 1\n",
	} {
		must(t, os.WriteFile(path, []byte(zipped(text)), 0o600))
		p := mustPlay(t, path, Options{})
		for at, want := range map[float64]sim.Point{1: {X: 10}, 2.5: {X: 20}, 3.5: {X: 20, Y: 5}, 4.5: {X: 92.5, Y: 90}, 6: {X: 95, Y: 90}} {
			got, _ := p.at("0", sim.Seconds(at))
			if still, _ := p.at("1", sim.Seconds(at)); got.Distance(want) > 1e-4 || still != (sim.Point{X: 7, Y: 7}) || p.snapshots[len(p.snapshots)-1].Time != 6*time.Second {
				t.Errorf("at %g s: %v and %v, in %s", at, got, still, p)
			}
		}
	}
	must(t, os.WriteFile(path, []byte("0 0 0\n0 1 1 5 2\n"), 0o600))
	_, err := play(path, Options{})
	wantInputError(t, err, path, "line 2: the line is not a list of waypoints")
}
