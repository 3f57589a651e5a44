package stack_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
)

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.xml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// network has netconvert build one.
func network(t *testing.T, nodes, edges, connections string, options ...string) string {
	t.Helper()
	testenv.Program(t, "sumo")
	path := filepath.Join(t.TempDir(), "a.net.xml")
	options = append(options, "-X", "never", "-o", path, "-n", writeFile(t, "<nodes>"+nodes+"</nodes>"),
		"-e", writeFile(t, "<edges>"+edges+"</edges>"), "-x", writeFile(t, "<connections>"+connections+"</connections>"))
	if out, err := exec.CommandContext(t.Context(), testenv.Program(t, "netconvert"), options...).CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	return path
}

// crossing has the light c, whose first signal is for the road from the south and whose second for that from the west.
func crossing(t *testing.T) string {
	return network(t,
		`<node id="c" x="0" y="0" type="traffic_light"/><node id="w" x="-300" y="0"/><node id="e" x="300" y="0"/><node id="s" x="0" y="-300"/><node id="n" x="0" y="300"/>`,
		`<edge id="wc" from="w" to="c"/><edge id="ce" from="c" to="e"/><edge id="sc" from="s" to="c"/><edge id="cn" from="c" to="n"/>`,
		`<connection from="wc" to="ce"/><connection from="sc" to="cn"/>`)
}

// sumoRun returns the settings of a run on a network, for the built-in scenario highway.
func sumoRun(t *testing.T, net, routes, additional, options string, set ...string) []string {
	config := writeFile(t, fmt.Sprintf(`<configuration><net-file value=%q/><route-files value=%q/><additional-files value=%q/>%s</configuration>`,
		net, writeFile(t, "<routes>"+routes+"</routes>"), writeFile(t, "<additional>"+additional+"</additional>"), options))
	return append([]string{fmt.Sprintf("mobility={model: sumo, file: %q}", config)}, set...)
}

func logic(id, kind, attributes string, phases ...string) string {
	return fmt.Sprintf(`<tlLogic id="c" programID=%q type=%q %s>%s</tlLogic>`, id, kind, attributes, strings.Join(phases, ""))
}

func phase(state string, seconds float64, attributes string) string {
	return fmt.Sprintf(`<phase state=%q duration="%v" %s/>`, state, seconds, attributes)
}

// cycle gives each road its green, with some attributes.
func cycle(green float64, attributes string) string {
	return phase("Gr", green, attributes) + phase("yr", 3, "") + phase("rG", green, attributes) + phase("ry", 3, "")
}

// What a program's SPATEMs can be sure of.
const (
	nothing = iota
	earliestEnd
	bothEnds
	exactEnd
)

func TestSPATEMTimesComeTrueUnderEveryKindOfProgram(t *testing.T) {
	const (
		span    = `minDur="5" maxDur="17"`
		tenths  = `<step-length value="0.1"/>`
		traffic = `<flow id="s" from="sc" to="cn" end="70" period="2" departPos="230" departSpeed="max"/>
			<flow id="w" from="wc" to="ce" begin="30" end="200" probability="0.2" departPos="230" departSpeed="max"/>`
		ring = `minDur="5" maxDur="15" vehext="2" yellow="3" red="1" name=`
	)
	timetable := func(attributes, procedure string) string {
		return logic("a", "static", "", cycle(11, ""), `<param key="GSP" value="2"/>`) + logic("b", "static", `offset="4"`, cycle(6, ""), `<param key="GSP" value="3"/>`) +
			`<WAUT id="day" startProg="a" refTime="5" ` + attributes + `><wautSwitch time="17" to="b"/><wautSwitch time="48" to="a"/></WAUT>` +
			`<wautJunction wautID="day" junctionID="c" ` + procedure + `/>`
	}
	net := crossing(t)
	for name, c := range map[string]struct {
		program, options string
		sure             int
	}{
		"static":                       {logic("x", "static", "", cycle(9, span)), "", exactEnd},
		"static with an offset":        {logic("x", "static", `offset="7"`, cycle(9, "")), tenths + `<begin value="13"/>`, exactEnd},
		"static between steps":         {logic("x", "static", "", cycle(9.35, "")), `<step-length value="0.5"/>`, exactEnd},
		"static out of order":          {logic("x", "static", "", phase("Gr", 8, `next="2"`), phase("rr", 30, ""), phase("yr", 3, ""), phase("rG", 7, `next="0 1"`)), "", exactEnd},
		"static with brief phase":      {logic("x", "static", "", phase("Gr", 8, ""), phase("yr", 0.3, ""), phase("rr", 0.3, ""), phase("rG", 7, "")), "", exactEnd},
		"static with a blink":          {logic("x", "static", "", phase("Gr", 8, ""), phase("rr", 0.4, ""), phase("Gr", 4, ""), phase("rG", 7, "")), "", exactEnd},
		"actuated with brief phase":    {logic("x", "actuated", "", phase("Gr", 8, span), phase("yr", 0.3, ""), phase("rG", 7, span)), "", bothEnds},
		"delay-based with brief phase": {logic("x", "delay_based", "", phase("Gr", 8, span), phase("yr", 0.3, ""), phase("rG", 7, span)), "", earliestEnd},
		"actuated":                     {logic("x", "actuated", "", cycle(9, span)), "", bothEnds},
		"actuated in short steps":      {logic("x", "actuated", `offset="7"`, cycle(9, span)), tenths + `<begin value="13"/>`, bothEnds},
		"actuated between steps":       {logic("x", "actuated", "", cycle(9, `minDur="4.4" maxDur="12.5"`)), `<step-length value="0.3"/>`, bothEnds},
		"actuated without maxDur":      {logic("x", "actuated", "", cycle(9, `minDur="5"`)), "", earliestEnd},
		"actuated with a choice": {logic("x", "actuated", "", phase("Gr", 9, span+` next="1 0"`), phase("yr", 3, `next="2 4"`),
			phase("rG", 9, span), phase("ry", 3, `next="0"`), phase("rr", 5, `next="0"`)), "", earliestEnd},
		"coordinated": {logic("x", "actuated", "", `<param key="coordinated" value="true"/><param key="cycleTime" value="50"/>`,
			phase("Gr", 9, span+` earliestEnd="25" latestEnd="30"`), phase("yr", 3, ""), phase("rG", 9, span), phase("ry", 3, "")), "", earliestEnd},
		"coordinated to end early": {logic("x", "actuated", "", `<param key="coordinated" value="true"/><param key="cycleTime" value="31"/>`,
			phase("Gr", 9, span+` latestEnd="8"`), phase("yr", 3, ""), phase("rG", 9, span), phase("ry", 3, "")), "", earliestEnd},
		"switched by conditions": {logic("x", "actuated", "", `<condition id="minDur:0" value="4"/><condition id="maxDur:0" value="21"/>`,
			phase("Gr", 9, `minDur="-1" maxDur="-1" next="1"`), phase("yr", 3, `earlyTarget="g:0 > 6 or r:1 > 12"`), phase("rG", 9, span), phase("ry", 3, "")), "", earliestEnd},
		"least green of a link": {logic("x", "actuated", "", `<param key="linkMinDur:1" value="22"/>`, cycle(9, span)), "", earliestEnd},
		"most green of a link":  {logic("x", "actuated", "", `<param key="linkMaxDur:0" value="7"/>`, cycle(9, span)), "", earliestEnd},
		"delay-based":           {logic("x", "delay_based", "", cycle(9, span)), "", earliestEnd},
		"delay-based in tenths": {logic("x", "delay_based", `offset="7"`, cycle(9, span)), tenths, earliestEnd},
		"NEMA": {logic("x", "NEMA", "", `<param key="ring1" value="0,2,0,4"/><param key="ring2" value="0,2,0,4"/><param key="barrierPhases" value="4,4"/>`,
			`<param key="barrier2Phases" value="2,2"/><param key="controllerType" value="TS2"/>`, phase("Gr", 99, ring+`"2"`), phase("rG", 99, ring+`"4"`)), "", nothing},
		"off":                    {"", `<tls.all-off value="true"/>`, nothing},
		"timetable":              {timetable("", ""), "", earliestEnd},
		"timetable that repeats": {timetable(`period="60"`, ""), "", earliestEnd},
		"timetable that waits":   {timetable("", `procedure="GSP" synchron="true"`), "", earliestEnd},
		"timetable begun midway": {timetable("", ""), tenths + `<begin value="30"/>`, earliestEnd},
	} {
		t.Run(name, func(t *testing.T) {
			var shown []string // in each tenth of a second
			startProbe = func(n app.Node) {
				var look func()
				look = func() {
					s, _ := n.Signals("c")
					shown = append(shown, s.State)
					n.After(100*time.Millisecond, look)
				}
				n.After(50*time.Millisecond, look)
			}
			_, frames := listenTo(t, "highway", sumoRun(t, net, traffic, c.program, c.options, "duration=130s", "equipped=0", "beacon.enabled=false",
				"apps=[{model: signals}]", "groups=[{at: [{x_m: 0, y_m: 0}], apps: [{model: probe, road: true}]}]")...)
			spatems := carrying[*its.SPATEM](frames)
			if len(spatems) < 250 {
				t.Fatalf("only %d SPATEMs", len(spatems))
			}
			for _, f := range spatems {
				for _, g := range f.value.(*its.SPATEM).Intersections[0].Groups {
					fault := cmp.Or(untrue(g, shown, int(f.mac.Created/(100*time.Millisecond))), vague(g.Phases[0], c.sure))
					if fault != "" {
						t.Fatalf("at %v, %s: %+v", f.mac.Created, fault, g)
					}
				}
			}
		})
	}
}

// untrue holds a group's phases against what the light has shown from some tenth of a second on.
func untrue(g its.SignalGroup, shown []string, now int) string {
	lights := map[byte]its.Light{'r': its.Red, 'G': its.ProtectedGreen, 'y': its.PermissiveAmber, 'o': its.FlashingAmber, 'O': its.Dark}
	light := func(i int) its.Light { return lights[shown[i][g.ID-1]] }
	for i, p := range g.Phases {
		if now >= len(shown) {
			break
		}
		if light(now) != p.Light {
			return fmt.Sprintf("phase %d turns out as %d", i, light(now))
		}
		for now < len(shown) && light(now) == p.Light {
			now++
		}
		end := float64(now) / 10 // the run starts on the hour
		if end > p.MaxEnd || end < p.MinEnd && now < len(shown) || p.LikelyEnd < p.MinEnd || p.LikelyEnd > p.MaxEnd {
			return fmt.Sprintf("phase %d ends at %v s", i, end)
		}
	}
	return ""
}

func vague(p its.Phase, sure int) string {
	if sure >= earliestEnd && math.IsNaN(p.MinEnd) || sure >= bothEnds && math.IsNaN(p.MaxEnd) || sure == exactEnd && p.MinEnd != p.MaxEnd {
		return "the end could be known better"
	}
	return ""
}

// The road from the west is split twice, bends, and narrows. A side road joins it, and is not its continuation.
func TestAMAPEMRunsBackOverEdgesWithWidthsAndManeuvers(t *testing.T) {
	net := network(t,
		`<node id="c" x="0" y="0" type="traffic_light"/><node id="w" x="-900" y="100"/><node id="k" x="-200" y="0"/><node id="m" x="-25" y="0"/>
		<node id="side" x="-200" y="-300"/><node id="e" x="300" y="0"/><node id="n" x="0" y="300"/><node id="s" x="0" y="-300"/>`,
		`<edge id="wk" from="w" to="k" width="4"/><edge id="side" from="side" to="k"/><edge id="km" from="k" to="m" width="4"/>
		<edge id="mc" from="m" to="c" width="3"/><edge id="ce" from="c" to="e"/><edge id="cn" from="c" to="n"/><edge id="cs" from="c" to="s"/>`,
		"", "--offset.disable-normalization", "--default.spreadtype", "center")
	for metres, want := range map[float64]float64{10: 10, 300: 300, 800: 800, 5000: 900} { // the road ends after some 900 m
		_, frames := listenTo(t, "highway", sumoRun(t, net, "", "", "", "duration=2s", fmt.Sprintf("apps=[{model: signals, approach_m: %v}]", metres))...)
		x := carrying[*its.MAPEM](frames)[0].value.(*its.MAPEM).Intersections[0]
		in, length := x.Lanes[0], 0.0
		for i, n := range in.Nodes[1:] {
			length += math.Hypot(n.East-in.Nodes[i].East, n.North-in.Nodes[i].North)
		}
		far := in.Nodes[len(in.Nodes)-1]
		if math.Abs(length-want) > want/100 || math.Abs(far.North-max(0, -far.East-200)/7) > 1 {
			t.Errorf("for %v m, the lane has %v m: %v", metres, length, in.Nodes)
		}
		if x.LaneWidth != 3 || metres > 25 && (in.Widths[0] != 3 || in.Widths[len(in.Nodes)-1] != 4) {
			t.Errorf("for %v m, the widths are %v and %v", metres, x.LaneWidth, in.Widths)
		}
		if in.Maneuvers != its.Straight|its.LeftTurn|its.RightTurn || len(in.Connections) != 3 {
			t.Fatalf("the lane is %+v", in)
		}
		for _, c := range in.Connections {
			exit := x.Lanes[c.Lane-1].Nodes[1]
			if c.Maneuver != map[float64]its.Maneuvers{-1: its.RightTurn, 0: its.Straight, 1: its.LeftTurn}[math.Round(exit.North/35)] {
				t.Errorf("the maneuver towards %v is %012b", exit, c.Maneuver)
			}
		}
	}
}
