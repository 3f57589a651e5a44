package mobility

import (
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/sim"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// runTool runs one of SUMO's programs in dir, without us.
func runTool(t testing.TB, dir, program string, args ...string) {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, program), append(args, "--xml-validation", "never")...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
}

// town returns a model of testdata/town, in a folder with an awkward name. The
// settings are pairs of a name and a value for its configuration.
func town(t testing.TB, routes string, settings ...string) sumoModel {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my 町; $HOME")
	must(t, os.CopyFS(dir, os.DirFS("testdata/town")))
	runTool(t, dir, "netconvert", "-n", "town.nod.xml", "-e", "town.edg.xml", "-o", "town.net.xml")
	config := `<configuration><net-file value="town.net.xml"/><route-files value="` + routes + `.rou.xml"/>`
	for pair := range slices.Chunk(settings, 2) {
		config += "<" + pair[0] + ` value="` + pair[1] + `"/>`
	}
	m := defaultSumo
	m.File = sim.Path(filepath.Join(dir, "town.sumocfg"))
	must(t, os.WriteFile(string(m.File), []byte(config+"</configuration>"), 0o666))
	return m
}

func (m sumoModel) dir() string { return filepath.Dir(string(m.File)) }

// write puts files beside the configuration. It takes pairs of a name and a text.
func (m sumoModel) write(t testing.TB, files ...string) {
	t.Helper()
	for pair := range slices.Chunk(files, 2) {
		must(t, os.WriteFile(filepath.Join(m.dir(), pair[0]), []byte(pair[1]), 0o666))
	}
}

func opened(t testing.TB, m Model, env Env) Source {
	t.Helper()
	source, err := m.Open(t.Context(), env)
	must(t, err)
	t.Cleanup(func() { source.Close() })
	return source
}

// played returns copies of all the snapshots that are left.
func played(t testing.TB, source Source) (all []Snapshot) {
	t.Helper()
	for {
		s, err := source.Next()
		if errors.Is(err, io.EOF) {
			return all
		}
		must(t, err)
		all = append(all, Snapshot{Time: s.Time, Nodes: slices.Clone(s.Nodes)})
	}
}

func nodeOf(s Snapshot, id string) (Node, bool) {
	i := slices.IndexFunc(s.Nodes, func(n Node) bool { return n.ID == id })
	if i < 0 {
		return Node{}, false
	}
	return s.Nodes[i], true
}

func readXML(t testing.TB, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	must(t, xml.Unmarshal(text, into))
}

type fcdRow struct {
	ID      string  `xml:"id,attr"`
	Type    string  `xml:"type,attr"`
	Vehicle string  `xml:"vehicle,attr"`
	X       float64 `xml:"x,attr"`
	Y       float64 `xml:"y,attr"`
	Angle   float64 `xml:"angle,attr"`
	Speed   float64 `xml:"speed,attr"`
}

type fcdStep struct {
	Time     float64  `xml:"time,attr"`
	Vehicles []fcdRow `xml:"vehicle"`
	Persons  []fcdRow `xml:"person"`
}

// plainFCD runs a copy of a configuration's folder in plain SUMO, and returns its FCD.
func plainFCD(t testing.TB, config sim.Path, options ...string) []fcdStep {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Dir(string(config)))))
	runTool(t, dir, "sumo", append(options, "-c", filepath.Base(string(config)),
		"--fcd-output", "fcd.xml", "--fcd-output.attributes", "x,y,angle,speed,type,vehicle")...)
	var fcd struct {
		Steps []fcdStep `xml:"timestep"`
	}
	readXML(t, filepath.Join(dir, "fcd.xml"), &fcd)
	return fcd.Steps
}

// sameAsFCD demands the very numbers of the FCD, in every step that has anyone.
func sameAsFCD(t testing.TB, got []Snapshot, want []fcdStep) {
	t.Helper()
	rows := 0
	for i, step := range want {
		expected := step.Vehicles
		slices.SortFunc(step.Persons, func(a, b fcdRow) int { return strings.Compare(a.ID, b.ID) })
		for _, p := range step.Persons {
			p.Type = ""
			if p.Vehicle == "" {
				expected = append(expected, p)
			}
		}
		var seen []fcdRow
		if i < len(got) {
			if at := sim.Seconds(step.Time) - sim.Seconds(want[0].Time); got[i].Time != at {
				t.Fatalf("snapshot %d is at %v, want %v", i, got[i].Time, at)
			}
			for _, n := range got[i].Nodes {
				if n.Person {
					n.Type = "" // not in every SUMO's FCD
				}
				seen = append(seen, fcdRow{strings.TrimSuffix(n.ID, "'"), n.Type, "", n.Pos.X, n.Pos.Y, n.Heading, n.Speed})
			}
		}
		if !slices.Equal(seen, expected) {
			t.Fatalf("at %v s:\n got %v\nwant %v", step.Time, seen, expected)
		}
		rows += len(seen)
	}
	if len(got) > len(want) || rows == 0 {
		t.Fatalf("%d snapshots with %d rows for %d steps", len(got), rows, len(want))
	}
}
