package mobility

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestALaunchFilesBaseFolder(t *testing.T) {
	m := town(t, "calm", "end", "2")
	root, elsewhere := t.TempDir(), t.TempDir()
	files := filepath.Join(root, "sim", "sumocfg")
	must(t, os.CopyFS(files, os.DirFS(m.dir())))
	must(t, os.Mkdir(filepath.Join(files, "launch"), 0o777))
	t.Chdir(filepath.Dir(files))
	cars := filepath.Join(root, "cars.csv")
	must(t, os.WriteFile(cars, []byte("time,id,x,y\n0,a,1000,0\n1,a,1010,0\n"), 0o666))
	launch := func(dir, basedir, more string) sumoModel {
		if basedir != "none" {
			more += `<basedir path="` + basedir + `"/>`
		}
		m.File = sim.Path(filepath.Join(dir, "a.launchd.xml"))
		const copies = `<copy file="town.net.xml"/><copy file="calm.rou.xml"/><copy file="town.sumocfg" type="config"/>`
		must(t, os.WriteFile(string(m.File), []byte("<launch>"+copies+more+"</launch>"), 0o666))
		return m
	}
	for _, c := range []struct {
		dir, basedir string
		warns        bool
	}{
		{files, "sumocfg", false},
		{files, "./sim/sumocfg/", false},
		{files, `sim\sumocfg`, false},
		{files, "", false},
		{root, "sim/sumocfg", false},
		{filepath.Join(files, "launch"), "none", false},
		{filepath.Join(files, "launch"), ".", false},
		{elsewhere, "sumocfg", false},
		{elsewhere, files, false},
		{files, filepath.Join(elsewhere, "gone"), true},
		{files, `C:\Users\me\veins`, true},
	} {
		warned := ""
		source := opened(t, launch(c.dir, c.basedir, ""), Env{Seed: 1, Warn: func(s string) { warned += s }})
		if !slices.Contains(source.Info().Inputs, filepath.Join(files, "town.net.xml")) || strings.Contains(warned, "basedir") != c.warns {
			t.Errorf("%+v: the inputs are %q, and the warnings %q", c, source.Info().Inputs, warned)
		}
		must(t, source.Close())

		warned = ""
		source = opened(t, traceModel{File: sim.Path(cars), Map: m.File}, Env{Warn: func(s string) { warned += s }})
		if strings.Contains(warned, "basedir") != c.warns {
			t.Errorf("%+v: as a trace's map, the warnings are %q", c, warned)
		}
		must(t, source.Close())
	}
	_, err := launch(files, "sumocfg", `<copy file="lost.xml"/>`).Open(t.Context(), Env{Seed: 1})
	if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), filepath.Join(files, "lost.xml")) {
		t.Errorf("got %v", err)
	}
}
