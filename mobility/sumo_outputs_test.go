package mobility

import (
	"context"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// newWorkingFolder enters an empty folder with two below it, which is also HOME.
func newWorkingFolder(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("HOME", dir)
	must(t, os.Mkdir("a", 0o777))
	must(t, os.Mkdir("b", 0o777))
}

// varying is what differs between two runs of SUMO that compute the same.
var varying = regexp.MustCompile(`(?s)<!--.*?-->| duration="\d+"`)

// written returns the text of each file under the working folder.
func written(t *testing.T) map[string]string {
	files := map[string]string{}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(path)
		files[path] = varying.ReplaceAllString(string(text), "")
		return err
	}))
	return files
}

func TestSumoOutputsAreThoseOfPlainSUMO(t *testing.T) {
	for name, c := range map[string]struct {
		options  string
		settings []string
		needs    string // an option that old versions lack
	}{
		"one name in two folders": {options: "--fcd-output a/run.xml --tripinfo-output b/run.xml"},
		"synonyms":                {options: "--ndump=a/dump.xml --vehroutes ~/b/routes.xml --summary ${HOME}/sum.xml"},
		"saved states":            {options: "--save-state.period 20 --save-state.prefix a/at --save-state.suffix .xml"},
		"a prefix":                {options: "--fcd-output a/fcd.xml", settings: []string{"output-prefix", "run1_"}},
		"a suffix":                {options: "--fcd-output a/fcd.xml", settings: []string{"output-suffix", "_1"}, needs: "output-suffix"},
		"persons apart":           {options: "--fcd-output fcd.xml --person-fcd a/fcd.xml", needs: "person-fcd"},
	} {
		t.Run(name, func(t *testing.T) {
			m := town(t, "eventful", append(c.settings, "end", "50")...)
			if help, _ := exec.Command("sumo", "--save-template", "stdout").Output(); !strings.Contains(string(help), c.needs) {
				t.Skip("this SUMO has no " + c.needs)
			}
			m.Session.Options = strings.Fields(c.options)
			newWorkingFolder(t)
			runTool(t, ".", "sumo", append(strings.Fields(c.options), "-c", string(m.File))...)
			want := written(t)

			newWorkingFolder(t)
			trial := opened(t, m, Env{Seed: 1, Trial: true})
			must(t, trial.Close())
			if len(written(t)) > 0 {
				t.Error("a trial wrote files")
			}
			source := opened(t, m, Env{Seed: 1, Warn: func(s string) { t.Error(s) }})
			played(t, source)
			must(t, source.Close())
			if diff := cmp.Diff(want, written(t)); diff != "" || len(want) == 0 {
				t.Errorf("%d files: %s", len(want), diff)
			}
		})
	}
}

func TestSumoSaysWhyAnOutputIsMissing(t *testing.T) {
	m := town(t, "calm", "summary-output", "named.xml")
	newWorkingFolder(t)
	m.Session.Options = strings.Fields("--fcd-output fcd.xml --save-state.times 9999 --save-state.files late.xml --tripinfo stdout")
	var warned string
	env := Env{Seed: 1, Warn: func(s string) { warned += s + "\n" }}
	source := opened(t, m, env)
	played(t, source)
	must(t, source.Close())

	ctx, interrupt := context.WithCancel(t.Context())
	source, err := m.Open(ctx, env)
	interrupt()
	for must(t, err); err == nil; {
		_, err = source.Next()
	}
	source.Close()
	for _, want := range []string{"(named.xml); mobility.keep_outputs", "nothing to write to late.xml", "stdout is not shown", "not delivered: fcd.xml"} {
		if !strings.Contains(warned, want) {
			t.Errorf("no %q in:\n%s", want, warned)
		}
	}
}

// The interruption strikes while SUMO is in a step that no one has asked about yet.
func TestSumoDeliversNoHalfFileAfterAnInterruption(t *testing.T) {
	m := town(t, "calm")
	newWorkingFolder(t)
	m.Session.Options = []string{"--fcd-output", "fcd.xml"}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	source, err := m.Open(ctx, Env{Seed: 1, Passive: true})
	must(t, err)
	must(t, source.(*live).await())
	interrupt()
	for err == nil {
		_, err = source.(*live).client.Step(0)
	}
	source.Close()
	if len(written(t)) > 0 {
		t.Errorf("delivered %q", written(t))
	}
}

func TestSumoOptionsHoldInAnyFolder(t *testing.T) {
	m := town(t, "calm")
	newWorkingFolder(t)
	here, _ := os.Getwd()
	m.Session.Options = strings.Fields("-a x.xml,/y.xml --seed 1 --summary=1 --fcd-output ~/f.xml --ndump localhost:9 -v")
	_, err := m.Locate("")
	want := strings.ReplaceAll("-a ./x.xml,/y.xml --seed 1 --summary=./1 --fcd-output ~/f.xml --ndump localhost:9 -v", "./", here+"/")
	must(t, err)
	if strings.Join(m.Session.Options, " ") != want {
		t.Errorf("got %q, want %s", m.Session.Options, want)
	}
}
