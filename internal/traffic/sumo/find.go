package sumo

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/child"
)

// Find returns the path of one of SUMO's programs. It looks in PATH, in $SUMO_HOME/bin,
// wherever pip may have put eclipse-sumo, and last in the copy that `make run` installs.
func Find(program string) (string, error) {
	if path, err := exec.LookPath(program); err == nil {
		return behindLauncher(path, program), nil
	}
	if home := os.Getenv("SUMO_HOME"); home != "" {
		if path, err := exec.LookPath(filepath.Join(home, "bin", program)); err == nil {
			return path, nil
		}
	}
	for _, prefix := range pipPrefixes() {
		if path, ok := inWheel(prefix, program); ok {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s is not in PATH, $SUMO_HOME/bin or Python's packages; install SUMO (apt install sumo, or pip install eclipse-sumo)", program)
}

// pipPrefixes lists the folders that pip installs under. Some may be empty.
func pipPrefixes() []string {
	prefixes := []string{os.Getenv("VIRTUAL_ENV"), os.Getenv("CONDA_PREFIX"), os.Getenv("PYTHONUSERBASE")}
	if home, err := os.UserHomeDir(); err == nil {
		prefixes = append(prefixes, filepath.Join(home, ".local"), filepath.Join(home, "Library", "Python"), filepath.Join(home, "AppData", "Roaming", "Python"))
	}
	for _, name := range []string{"python3", "python"} {
		if python, err := exec.LookPath(name); err == nil {
			prefixes = append(prefixes, filepath.Dir(python), filepath.Dir(filepath.Dir(python)))
		}
	}
	if cache, err := os.UserCacheDir(); err == nil {
		prefixes = append(prefixes, filepath.Join(cache, "v2xbridge", "sumo-wheel"))
	}
	return prefixes
}

// inWheel looks for a program of the package eclipse-sumo under one of pip's prefixes.
func inWheel(prefix, program string) (path string, ok bool) {
	if prefix == "" {
		return "", false
	}
	for _, packages := range []string{"lib*/python*/*-packages", "*/site-packages", "*/lib/python/site-packages", "."} {
		homes, _ := fs.Glob(os.DirFS(prefix), strings.TrimPrefix(packages+"/sumo/__init__.py", "./"))
		for _, home := range homes {
			if path, err := exec.LookPath(filepath.Join(prefix, filepath.Dir(home), "bin", program)); err == nil {
				return path, true
			}
		}
	}
	return "", false
}

// behindLauncher returns the program that one of pip's launchers would start, or else path.
// Through the launcher SUMO would be a grandchild, which could outlive a killed run.
func behindLauncher(path, program string) string {
	const largestLauncher = 256 << 10
	launcher, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path
	}
	if info, err := os.Stat(launcher); err != nil || info.Size() > largestLauncher {
		return path
	}
	if text, _ := os.ReadFile(launcher); !bytes.Contains(text, []byte("from sumo import")) {
		return path
	}
	if binary, ok := inWheel(filepath.Dir(filepath.Dir(launcher)), program); ok {
		return binary
	}
	return path
}

// command prepares a run of a program that Find returned. A wheel's programs get the
// data folders that its launchers would give them.
func command(path string, args ...string) *exec.Cmd {
	cmd := exec.Command(path, args...)
	home := filepath.Dir(filepath.Dir(path))
	if _, err := os.Stat(filepath.Join(home, "__init__.py")); err == nil {
		proj := filepath.Join(home, "data", "proj")
		cmd.Env = append(os.Environ(), "SUMO_HOME="+home, "PROJ_LIB="+proj, "PROJ_DATA="+proj)
	}
	return cmd
}

var versionLine = regexp.MustCompile(`Eclipse SUMO sumo (?:Version )?(\S+)`)

// Version runs the SUMO that Find finds, and returns its name as TraCI gives it: "SUMO 1.15.0".
func Version(ctx context.Context) (string, error) {
	path, err := Find("sumo")
	if err != nil {
		return "", err
	}
	var out strings.Builder
	cmd := command(path, "--version")
	cmd.Stdout = &out
	if err := child.Run(ctx, cmd); err != nil {
		return "", err
	}
	m := versionLine.FindStringSubmatch(out.String())
	if m == nil {
		return "", fmt.Errorf("%s --version does not name a version of SUMO", path)
	}
	return "SUMO " + m[1], nil
}
