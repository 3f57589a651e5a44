package trace

import (
	"fmt"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// lines repeats a format with the numbers from 0 to n-1.
func lines(n int, line func(i int) string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

func TestNodesThatHaveNotDepartedAreReported(t *testing.T) {
	// Node i starts at an x, and is first sent to another at a time.
	movements := func(n int, each func(i int) (x, to, at int)) string {
		return lines(n, func(i int) string {
			x, to, at := each(i)
			return fmt.Sprintf("$node_(%d) set X_ %d\n$node_(%[1]d) set Y_ 5\n$ns_ at %[3]d \"$node_(%[1]d) setdest %[4]d 5 1\"\n$ns_ at %[5]d \"$node_(%[1]d) setdest 900 5 9\"", i, x, at, to, at+1)
		})
	}
	table := func(second func(i int) int) string {
		return "time,id,x,y\n" + lines(6, func(i int) string { return fmt.Sprintf("0,%d,500,500\n1,%[1]d,%d,500", i, second(i)) })
	}
	step := lines(5, func(i int) string { return fmt.Sprintf(`<vehicle id="%d" x="500" y="500" speed="0"/>`, i) })
	for name, c := range map[string]struct{ text, warning string }{
		"SUMO's export":          {movements(6, func(i int) (int, int, int) { return 5, 5, 2 * i }), "6 nodes wait on one spot at the start, and transmit from there as if they had departed; name the activity file"},
		"from many places":       {movements(4, func(i int) (int, int, int) { return 50 * i, 50 * i, 2 * i }), "3 nodes seem to depart later"},
		"a pile of another tool": {movements(6, func(i int) (int, int, int) { return 5, 80, 1 + i }), "6 nodes wait"},
		"BonnMotion":             {lines(5, func(i int) string { return fmt.Sprintf("0 5 5 %d 5 5 20 90 5 30 90 9 40 5 5", 1+i) }), "5 nodes wait"},
		"a table":                {table(func(i int) int { return 500 + 9*(i/5) }), "5 nodes wait"},
		"FCD":                    {`<fcd-export><timestep time="0">` + step + `</timestep><timestep time="1">` + step + "</timestep></fcd-export>", "5 nodes wait"},
		"pauses in many places":  {movements(6, func(i int) (int, int, int) { return 50 * i, 700, 1 + i }), ""},
		"all set off at once":    {movements(6, func(int) (int, int, int) { return 5, 80, 0 }), ""},
		"the same in a table":    {table(func(i int) int { return 501 + i }), ""},
	} {
		if p := mustPlay(t, save(t, c.text), Options{}); !strings.Contains(p.warnings, c.warning) || c.warning == "" && p.warnings != "" {
			t.Errorf("%s: got %q, want %q", name, p.warnings, c.warning)
		}
	}
	activity := save(t, lines(6, func(i int) string { return fmt.Sprintf("$ns_ at %d \"$g(%d) start\"", 2*i, i) }))
	if p := mustPlay(t, save(t, movements(6, func(i int) (int, int, int) { return 5, 5, 2 * i })), Options{Activity: activity}); p.warnings != "" {
		t.Error("with its activity file:", p.warnings)
	}
}

func TestPublicMovementFilesRaiseNoAlarm(t *testing.T) {
	for _, name := range []string{"ns3-bonnmotion.ns_movements", "ns3-default.ns_movements", "setdest-scen-3-test"} {
		if p := mustPlay(t, testenv.Shared(t, "inputs/ns2-mobility/"+name), Options{}); p.warnings != "" {
			t.Error(p.warnings)
		}
	}
}
