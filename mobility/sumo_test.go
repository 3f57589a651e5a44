package mobility

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

func listing(t *testing.T, dir string) string {
	entries, err := os.ReadDir(dir)
	must(t, err)
	return fmt.Sprint(entries)
}

// Set V2XBRIDGE_SUMO_END to compare more than the first minutes.
func TestSumoCitiesEqualTheirFCD(t *testing.T) {
	for name, find := range map[string]func(*testing.T) string{
		"Erlangen": func(t *testing.T) string { return testenv.Shared(t, "inputs/scenarios/erlangen/erlangen.sumo.cfg") },
		"Bologna":  func(t *testing.T) string { return testenv.Shared(t, "inputs/scenarios/bologna-acosta/run.sumocfg") },
		"A10KW": func(t *testing.T) string {
			game := filepath.Join(cmp.Or(os.Getenv("SUMO_HOME"), "/usr/share/sumo"), "tools", "game")
			dir := t.TempDir()
			if os.CopyFS(filepath.Join(dir, "A10KW"), os.DirFS(filepath.Join(game, "A10KW"))) != nil {
				testenv.Missing(t, "sumo-tools")
			}
			for _, name := range []string{"A10KW.sumocfg", "input_additional.add.xml"} {
				text, err := os.ReadFile(filepath.Join(game, name))
				must(t, errors.Join(err, os.WriteFile(filepath.Join(dir, name), text, 0o666)))
			}
			return filepath.Join(dir, "A10KW.sumocfg")
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := defaultSumo
			m.File, m.Session.Options = sim.Path(find(t)), []string{"--end", cmp.Or(os.Getenv("V2XBRIDGE_SUMO_END"), "80")}
			want, before := plainFCD(t, m.File, m.Session.Options...), listing(t, m.dir())
			source := opened(t, m, Env{Seed: 1, Passive: true})
			sameAsFCD(t, played(t, source), want)
			must(t, source.Close())
			if after := listing(t, m.dir()); after != before {
				t.Errorf("the folder held %s, and now %s", before, after)
			}
		})
	}
}

func TestSumoTeleportsParkingFlowsAndPersons(t *testing.T) {
	m := town(t, "eventful", "begin", "10", "step-length", "0.5", "time-to-teleport", "12")
	want := plainFCD(t, m.File)
	m.Session.Options = []string{"--tripinfo-output", filepath.Join(m.dir(), "trips.xml"), "--statistic-output=" + filepath.Join(m.dir(), "sums.xml")}
	source := opened(t, m, Env{Seed: 1})
	got := played(t, source)
	sameAsFCD(t, got, want)
	if len(got) != len(want) {
		t.Errorf("%d snapshots, and SUMO alone makes %d steps", len(got), len(want))
	}

	var short, long, rides int
	last := map[string]int{}
	for i, s := range got {
		for _, n := range s.Nodes {
			j, known := last[n.ID]
			before, _ := nodeOf(got[j], n.ID)
			last[n.ID] = i
			switch {
			case known && j < i-1 && n.Person:
				rides++
			case known && j < i-1:
				long++
			case n.Jumped:
				short++
			case known && n.Pos.Distance(before.Pos) > 15:
				t.Errorf("%s leaps unmarked at %v", n.ID, s.Time)
			}
		}
	}
	if short == 0 || long == 0 || rides != 1 {
		t.Errorf("%d short teleports, %d long ones and %d rides", short, long, rides)
	}
	lorry, _ := nodeOf(got[30], "blocker")
	person, _ := nodeOf(got[30], "twin")
	if car, ok := nodeOf(got[30], "twin'"); !ok || car.Person || !person.Person || person.Height < 1 || [3]float64{lorry.Length, lorry.Width, lorry.Height} != [3]float64{12, 2.5, 3.8} {
		t.Errorf("got %+v, %+v and %+v", lorry, person, car)
	}
	sameTrafficAsSUMO(t, source, m.dir())
}

// sameTrafficAsSUMO closes the source, and compares its figures with SUMO's own files.
func sameTrafficAsSUMO(t *testing.T, source Source, dir string) Traffic {
	t.Helper()
	got, took := source.(Reporter).Traffic(), map[string]float64{}
	must(t, source.(Reporter).Trips(func(trip Trip) { took[strings.TrimSuffix(trip.ID, "'")] = (trip.Arrive - trip.Depart).Seconds() }))
	must(t, source.Close())
	var want struct {
		Trips []struct {
			ID       string  `xml:"id,attr"`
			Duration float64 `xml:"duration,attr"`
		} `xml:"tripinfo"`
		Teleports struct {
			Total int `xml:"total,attr"`
		} `xml:"teleports"`
		Safety struct {
			Collisions int `xml:"collisions,attr"`
		} `xml:"safety"`
	}
	readXML(t, filepath.Join(dir, "trips.xml"), &want)
	readXML(t, filepath.Join(dir, "sums.xml"), &want)
	mean := 0.0
	for _, trip := range want.Trips {
		mean += trip.Duration / float64(len(want.Trips))
		if took[trip.ID] != trip.Duration {
			t.Errorf("%s took %v s, want %v", trip.ID, took[trip.ID], trip.Duration)
		}
	}
	if got.Arrived != len(want.Trips) || math.Abs(got.MeanTravelTime.Seconds()-mean) > 1e-6 || got.Teleports != want.Teleports.Total || got.Collisions != want.Safety.Collisions {
		t.Errorf("got %+v, want %+v", got, want)
	}
	return got
}

func TestSumoCountsCollisionsAndBraking(t *testing.T) {
	for _, action := range []string{"teleport", "warn"} {
		t.Run(action, func(t *testing.T) {
			m := town(t, "crash", "step-length", "0.1", "collision.action", action, "tripinfo-output", "trips.xml", "statistic-output", "sums.xml")
			m.KeepOutputs = true
			source := opened(t, m, Env{Seed: 1, Passive: true})
			played(t, source)
			if got := sameTrafficAsSUMO(t, source, m.dir()); got.Collisions == 0 || got.HardBrakes != 1 || got.EmergencyBrakes == 0 {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestSumoClock(t *testing.T) {
	m := town(t, "eventful", "begin", "10", "end", "30.1", "precision", "4")
	m.Step = 250 * time.Millisecond
	want := plainFCD(t, m.File, "--step-length", "0.25")
	source := opened(t, m, Env{Seed: 1, Passive: true})
	got := played(t, source)
	sameAsFCD(t, got, want)
	if info := source.Info(); info.Step != m.Step || info.Duration != 20*time.Second || got[len(got)-1].Time != info.Duration {
		t.Errorf("got %+v and %d snapshots", info, len(got))
	}
	m.Session.WarmUp = 5 * time.Second
	sameAsFCD(t, played(t, opened(t, m, Env{Seed: 1, Passive: true, Duration: 1900 * time.Millisecond})), want[20:29])

	m.Persons = false
	if s := played(t, opened(t, m, Env{Seed: 1}))[0]; slices.ContainsFunc(s.Nodes, func(n Node) bool { return n.Person }) {
		t.Errorf("persons are off, but got %v", s.Nodes)
	}
	m.Session.WarmUp = time.Minute
	if _, err := m.Open(t.Context(), Env{Seed: 1}); !errors.Is(err, sim.ErrInput) {
		t.Errorf("a warm-up past the end gave %v", err)
	}
}

func TestSumoEndsWhenPlainSUMOWould(t *testing.T) {
	const car = `<vehicle id="a" depart="0"><route edges="out"/></vehicle>`
	for name, c := range map[string]struct {
		routes, additional string
		settings           []string
	}{
		"everyone has arrived":      {routes: car},
		"an end time, however late": {routes: car, settings: []string{"e", "0:01:40"}},
		"a ride that never comes":   {routes: car + `<person id="p" depart="0"><ride from="in" to="out" lines="lastbus"/></person>`},
		"freight left behind":       {routes: car + `<container id="c" depart="0"><transport from="in" to="out" lines="ship"/></container>`},
		"a driver who never comes":  {routes: car + `<vehicle id="b" depart="triggered"><route edges="in"/></vehicle>`},
		"a passenger who never comes": {routes: car +
			`<vehicle id="b" depart="0"><route edges="in"/><stop lane="in_0" endPos="50" triggered="true"/></vehicle>`},
		"a late walker": {routes: car + `<person id="p" depart="300"><walk edges="in" arrivalPos="9"/></person>`},
		"a calibrator's traffic": {car, `<route id="r" edges="out"/><calibrator id="c" edge="out" pos="9"><flow begin="200" end="220" route="r" vehsPerHour="900"/></calibrator>`,
			[]string{"end", "300"}},
		"too many teleports": {routes: `<vehicle id="b" depart="0" departPos="50"><route edges="direct"/><stop lane="direct_0" endPos="60" duration="900"/></vehicle>` +
			`<flow id="f" from="direct" to="out" begin="0" end="20" period="5"/>`, settings: []string{"time-to-teleport", "5", "max-num-teleports", "1"}},
	} {
		t.Run(name, func(t *testing.T) {
			m := town(t, "own", append(c.settings, "additional-files", "own.add.xml")...)
			m.write(t, "own.rou.xml", "<routes>"+c.routes+"</routes>", "own.add.xml", "<additional>"+c.additional+"</additional>")
			got, want := played(t, opened(t, m, Env{Seed: 1, Passive: true, Duration: 1000 * time.Second})), plainFCD(t, m.File)
			sameAsFCD(t, got, want)
			if len(got) != len(want) {
				t.Errorf("%d snapshots, and SUMO alone makes %d steps", len(got), len(want))
			}
		})
	}
}

func TestSumoRefusesMesoscopicTraffic(t *testing.T) {
	m := town(t, "calm", "mesosim", "on")
	if _, err := m.Open(t.Context(), Env{Seed: 1}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), "mesoscopic") {
		t.Errorf("got %v", err)
	}
	m.Session.Options = []string{"--mesosim", "false"} // as the error advises
	sameAsFCD(t, played(t, opened(t, m, Env{Seed: 1})), plainFCD(t, m.File, m.Session.Options...))
}

func TestSumoRunsAVeinsLaunchFile(t *testing.T) {
	m := town(t, "eventful", "end", "20")
	want := plainFCD(t, m.File, "--seed", "7")
	must(t, os.Mkdir(filepath.Join(m.dir(), "omnet"), 0o777))
	must(t, os.Link(filepath.Join(m.dir(), "town.net.xml"), filepath.Join(m.dir(), "omnet", "other.xml")))
	const rest = `<seed value="7"/><copy file="eventful.rou.xml"/><copy file="town.sumocfg" type="config"/></launch>`
	m.write(t, "town.launchd.xml", `<launch><copy file="town.net.xml"/>`+rest,
		"omnet/town.launchd.xml", `<launch><basedir path=".."/><copy file="omnet/other.xml" name="town.net.xml"/>`+rest,
		"bad.launchd.xml", `<launch><copy file="town.sumocfg"/></launch>`)
	for _, name := range []string{"town.launchd.xml", "omnet/town.launchd.xml"} {
		launched := m
		launched.File = sim.Path(filepath.Join(m.dir(), name))
		source := opened(t, launched, Env{Seed: 1})
		sameAsFCD(t, played(t, source), want)
		if len(source.Info().Inputs) != 3 {
			t.Errorf("the inputs of %s are %q", name, source.Info().Inputs)
		}
		_ = os.Remove(filepath.Join(m.dir(), "town.net.xml")) // the second has it under another name
	}
	m.File = sim.Path(filepath.Join(m.dir(), "bad.launchd.xml"))
	if _, err := m.Open(t.Context(), Env{Seed: 1}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), `type="config"`) {
		t.Errorf("got %v", err)
	}
}

func TestSumoStartsFromASavedState(t *testing.T) {
	m := town(t, "calm")
	runTool(t, m.dir(), "sumo", "-c", "town.sumocfg", "--save-state.times", "20", "--save-state.files", "state.xml")
	m.Session.Options = []string{"--load-state", filepath.Join(m.dir(), "state.xml"), "--begin", "20"}
	sameAsFCD(t, played(t, opened(t, m, Env{Seed: 1})), plainFCD(t, m.File, m.Session.Options...))
}

func TestSumoRunsInAFolderWhoseNameSUMOWouldMisread(t *testing.T) {
	m := town(t, "calm", "summary-output", "summary.xml")
	want, dir := plainFCD(t, m.File), filepath.Join(t.TempDir(), "Tokyo, 100%25")
	must(t, os.Rename(m.dir(), dir))
	m.File, m.KeepOutputs = sim.Path(filepath.Join(dir, "town.sumocfg")), true
	source := opened(t, m, Env{Seed: 1})
	sameAsFCD(t, played(t, source), want)
	must(t, source.Close())
	if !strings.Contains(listing(t, dir), "summary.xml") {
		t.Errorf("the folder holds %s", listing(t, dir))
	}
}

func TestSumoSeeds(t *testing.T) {
	m := town(t, "eventful", "end", "20", "seed", "41", "random", "true")
	var warned []string
	run := func(seed uint64) []Snapshot {
		return played(t, opened(t, m, Env{Seed: seed, Warn: func(s string) { warned = append(warned, s) }}))
	}
	sameAsFCD(t, run(1), plainFCD(t, m.File, "--random", "false"))
	sameAsFCD(t, run(3), plainFCD(t, m.File, "--random", "false", "--seed", "43"))
	if reflect.DeepEqual(run(1), run(math.MaxUint64)) || len(warned) != 4 {
		t.Errorf("two seeds gave the same traffic, or the warnings are wrong: %q", warned)
	}
}

func TestSumoDrivingLag(t *testing.T) {
	source := opened(t, town(t, "calm"), Env{Seed: 1, Warn: func(s string) { t.Error(s) }})
	driver := source.(Driver)
	car := func(steps int) (n Node) {
		for range steps {
			s, err := source.Next()
			must(t, err)
			n, _ = nodeOf(*s, "car")
		}
		return n
	}
	car(1)
	driver.Drive("nobody", SetSpeed{1})
	for _, impossible := range []Command{ChangeLane{Lane: 7, For: time.Second}, ChangeLane{Lane: 256}, SetSpeed{math.NaN()}, SlowDown{Speed: -1}} {
		driver.Drive("car", impossible)
	}
	driver.Drive("car", SetSpeed{7})
	if second, third := car(1), car(1); second.Speed != 10 || third.Speed != 7 {
		t.Errorf("speeds %v and %v, want 10 and 7", second.Speed, third.Speed)
	}
	driver.Drive("car", Release{})
	driver.Drive("car", ChangeLane{Lane: 1, For: time.Minute})
	if n := car(3); n.Speed != 10 || n.Pos.Y != -1.6 {
		t.Errorf("after Release and ChangeLane: %+v", n)
	}
	driver.Drive("car", SlowDown{Speed: 2, Over: 3 * time.Second})
	if n := car(3); n.Speed != 4.67 {
		t.Errorf("two thirds through SlowDown: %+v", n)
	}
}

// The car drives at 10 m/s, and gains 2.6 m/s a step when it is free.
func TestSumoSlowDownTakesItsTime(t *testing.T) {
	m := town(t, "calm")
	for _, c := range []struct {
		over time.Duration
		then Command // given one step later
		want []float64
	}{
		{0, nil, []float64{7, 9.6, 10, 10}},
		{1500 * time.Millisecond, nil, []float64{8, 7, 9.6, 10}},
		{3 * time.Second, nil, []float64{9, 8, 7, 9.6}},
		{3 * time.Second, SetSpeed{6}, []float64{9, 6, 6, 6}},
		{3 * time.Second, Release{}, []float64{9, 10, 10, 10}},
		{3 * time.Second, SlowDown{5, 2 * time.Second}, []float64{9, 7, 5, 7.6}},
	} {
		source := opened(t, m, Env{Seed: 1})
		var got []float64
		for _, command := range []Command{SlowDown{7, c.over}, c.then, nil, nil, nil} {
			source.(Driver).Drive("car", command)
			s, err := source.Next()
			must(t, err)
			car, _ := nodeOf(*s, "car")
			got = append(got, car.Speed)
		}
		if !slices.Equal(got[1:], c.want) {
			t.Errorf("over %v, then %#v: got %v, want %v", c.over, c.then, got[1:], c.want)
		}
	}
}

func TestSumoReroutesRoundAJam(t *testing.T) {
	m := town(t, "calm")
	for _, jam := range []bool{false, true} {
		source := opened(t, m, Env{Seed: 1, Duration: 45 * time.Second})
		if jam {
			source.(Driver).Drive("slow", SetSpeed{0.5})
		}
		for range 15 {
			_, err := source.Next()
			must(t, err)
		}
		source.(Driver).Drive("car", Reroute{})
		rest := played(t, source)
		if car, _ := nodeOf(rest[len(rest)-1], "car"); (car.Pos.Y > 20) != jam {
			t.Errorf("jam %v: the car is at %v", jam, car.Pos)
		}
	}
}

func TestSumoBadInput(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	m := town(t, "calm")
	m.write(t, "bare.sumocfg", "<configuration/>")
	for _, c := range []struct{ file, option, want string }{
		{"town.sumocfg", "--no-such-option", "no-such-option"},
		{"town.sumocfg", "--route-files=$(touch made).xml", "$(touch made).xml"},
		{"town.sumocfg", "--route-files=" + filepath.Join(m.dir(), "town.edg.xml") + ",none", "none"},
		{"town.sumocfg", "--fcd-output=/no/such/folder/fcd.xml", "'/no/such/folder/fcd.xml'"},
		{"town.edg.xml", "-v", "town.edg.xml"},
		{"bare.sumocfg", "-v", "names no network"},
		{"town.net.xml", "-v", "not a SUMO configuration"},
	} {
		m.File, m.Session.Options = sim.Path(filepath.Join(m.dir(), c.file)), []string{c.option}
		if _, err := m.Open(t.Context(), Env{Seed: 1}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad input with %q", err, c.want)
		}
	}
	if left := listing(t, os.TempDir()); strings.Contains(left, "v2xbridge") {
		t.Errorf("left behind: %s", left)
	}
}

func TestSumoSaysWhenItIsTooOld(t *testing.T) {
	m := town(t, "calm")
	text, err := os.ReadFile(filepath.Join(m.dir(), "town.net.xml"))
	must(t, err)
	m.write(t, "town.net.xml", strings.Replace(string(text), `<lane id="in_0"`, `<lane id="in_0" disallow="hovercraft"`, 1))
	if exec.Command("sumo", "-c", string(m.File)).Run() == nil {
		t.Skip("this SUMO passes over vehicle classes that it does not know")
	}
	_, err = m.Open(t.Context(), Env{Seed: 1})
	if said := fmt.Sprint(err); !strings.Contains(said, "hovercraft") || !strings.Contains(said, "pip install --upgrade eclipse-sumo") {
		t.Errorf("got %q", said)
	}
}

func TestPrintedEqualsPrintingAndParsing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		digits := rapid.IntRange(0, 25).Draw(t, "digits")
		tie := (float64(rapid.IntRange(-1e9, 1e9).Draw(t, "n")) + 0.5) / math.Pow10(digits)
		for _, x := range []float64{tie, math.Nextafter(tie, 0), rapid.Float64Range(-1e8, 1e8).Draw(t, "x")} {
			if want, _ := strconv.ParseFloat(fmt.Sprintf("%.*f", digits, x), 64); printed(x, digits) != want {
				t.Fatalf("%v becomes %v, want %v", x, printed(x, digits), want)
			}
		}
	})
}
