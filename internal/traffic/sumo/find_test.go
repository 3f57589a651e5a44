package sumo

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// The real wheel is linked into each of pip's layouts.
func TestFindsTheWheel(t *testing.T) {
	wheel := testenv.NewestSUMO(t)
	const packages = "lib/python3.12/site-packages"
	for name, c := range map[string]struct{ variable, value, packages string }{
		"a virtual environment":  {"VIRTUAL_ENV", "", packages},
		"conda":                  {"CONDA_PREFIX", "", packages},
		"pip install --user":     {"HOME", "", ".local/" + packages},
		"a launcher in PATH":     {"PATH", "bin", packages},
		"the copy of `make run`": {"XDG_CACHE_HOME", "", "v2xbridge/sumo-wheel"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, variable := range []string{"PATH", "SUMO_HOME", "VIRTUAL_ENV", "CONDA_PREFIX", "PYTHONUSERBASE", "HOME", "XDG_CACHE_HOME"} {
				t.Setenv(variable, "")
			}
			if _, err := Find("sumo"); err == nil || !strings.Contains(err.Error(), "pip install eclipse-sumo") {
				t.Fatalf("without SUMO: %v", err)
			}
			prefix := filepath.Join(t.TempDir(), "my [env]")
			launcher, err := os.ReadFile(filepath.Join(wheel, "..", "bin", "sumo"))
			home := filepath.Join(prefix, c.packages, "sumo")
			for _, err := range []error{
				err, os.MkdirAll(filepath.Dir(home), 0o777), os.Symlink(wheel, home),
				os.Mkdir(filepath.Join(prefix, "bin"), 0o777), os.WriteFile(filepath.Join(prefix, "bin", "sumo"), launcher, 0o777),
			} {
				if err != nil {
					t.Fatal(err)
				}
			}
			t.Setenv(c.variable, filepath.Join(prefix, c.value))
			if path, err := Find("sumo"); path != filepath.Join(home, "bin", "sumo") {
				t.Errorf("found %q, %v", path, err)
			}
			if version, err := Version(t.Context()); !strings.HasPrefix(version, "SUMO 1.") {
				t.Errorf("got %q, %v", version, err)
			}
		})
	}
}
