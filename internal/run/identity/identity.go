// Package identity finds the files and the programs that decide a run besides its settings.
package identity

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/output/folder"
	"github.com/v2xbridge/v2xbridge/internal/sys/script"
	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
)

// Files returns a scenario's inputs, the files in its programs' commands, and all that their scripts name.
// The files that a mobility finds by itself are in its Info.
func Files(s *scenario.Scenario) []string {
	files := slices.Clone(s.Inputs)
	var working []string
	for _, l := range launches(s) {
		dir, _ := filepath.Abs(l.Dir) // "" names no file
		working, files = append(working, dir), slices.DeleteFunc(files, func(path string) bool { return path == dir })
		for _, path := range script.InCommand(l.Command, dir) {
			if !slices.Contains(files, path) {
				files = append(files, path)
			}
		}
	}
	if dir, err := os.Getwd(); err == nil && s.HasApps() {
		working = append(working, dir)
	}
	for _, dir := range filepath.SplitList(os.Getenv("PYTHONPATH")) {
		if dir, err := filepath.Abs(dir); err == nil {
			working = append(working, dir)
		}
	}
	return script.Follow(files, working...)
}

// launches returns how a scenario starts the user's programs.
func launches(s *scenario.Scenario) (all []peer.Launch) {
	models := []any{s.Network}
	if s.Controller != nil {
		models = append(models, s.Controller)
	}
	for _, g := range s.AllGroups() {
		for _, a := range g.Apps {
			models = append(models, a)
		}
	}
	for _, m := range models {
		if p, ok := m.(interface {
			Launch(role string) (peer.Launch, error)
		}); ok {
			if l, _ := p.Launch(""); len(l.Command) > 0 { // the run reports what is wrong with it
				all = append(all, l)
			}
		}
	}
	return all
}

// Awaits reports whether a scenario waits for a program that the user starts. Nothing identifies such a run.
func Awaits(s *scenario.Scenario) bool {
	network, ok := s.Network.(interface{ Awaited() bool })
	return ok && network.Awaited() || s.Controller != nil && s.Controller.Awaited()
}

// Versioned is a network that another simulator provides.
type Versioned interface {
	// Version returns a text that changes whenever that simulator does.
	Version(context.Context) (string, error)
}

// Programs returns the version or the checksum of each program, other than SUMO, that a
// scenario starts. It is "" for one that this machine lacks.
func Programs(ctx context.Context, s *scenario.Scenario) map[string]string {
	all := map[string]string{}
	if v, ok := s.Network.(Versioned); ok {
		all[catalog.Models.Name(s.Network)], _ = v.Version(ctx)
	}
	for _, l := range launches(s) {
		all[l.Command[0]] = programSum(l.Command[0])
	}
	if slices.ContainsFunc(s.Inputs, func(path string) bool { return filepath.Ext(path) == ".py" }) {
		all["python3"] = programSum("python3")
	}
	return all
}

// SUMO returns the version and the checksum of the SUMO that a run would start, or "".
func SUMO(ctx context.Context) string {
	path, err := sumo.Find("sumo")
	if err != nil {
		return ""
	}
	version, _ := sumo.Version(ctx) // the checksum is then all that there is
	return strings.TrimSpace(version + " " + programSum(path))
}

func programSum(name string) string {
	path, err := exec.LookPath(name)
	if err != nil {
		return ""
	}
	sum, _ := Sum(path)
	return sum
}

// Executable returns the SHA-256 of this program, with whatever models were built into it.
var Executable = sync.OnceValues(func() (string, error) {
	// Linux shows the running program here even after it has been replaced.
	if sum, err := folder.HashFile("/proc/self/exe"); err == nil {
		return sum, nil
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return folder.HashFile(path)
})

// Embedded reports whether this is a user's own program, which our version number does not identify.
func Embedded() bool {
	info, ok := debug.ReadBuildInfo()
	return !ok || info.Path != "github.com/v2xbridge/v2xbridge/cmd/v2xbridge"
}

// largeFile is the size from which a sum is worth remembering.
const largeFile = 1 << 20

// sums holds a func() (string, error) for each version of a large file.
var sums sync.Map

// Sum returns the SHA-256 of a file. A large one is read only once, unless it changes.
func Sum(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil || info.Size() < largeFile {
		return folder.HashFile(path)
	}
	version := fmt.Sprint(info.Size(), info.ModTime().UnixNano(), path)
	once, _ := sums.LoadOrStore(version, sync.OnceValues(func() (string, error) { return folder.HashFile(path) }))
	return once.(func() (string, error))()
}
