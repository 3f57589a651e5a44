package ns3

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
)

//go:embed federate
var embedded embed.FS

// recipe is a program to build against an ns-3.
type recipe struct {
	*installation
	sources  []string // the user's, with absolute paths; none for our own programs
	builtin  []byte   // the text of a built-in program; nil for the user's, and for our own Wi-Fi
	federate bool     // it derives from Federate, and so needs protobuf
}

// federateRecipe returns the recipe of the user's Federate in source, or of our own for "".
func federateRecipe(prefix, source string) (r recipe, err error) {
	r.federate = true
	if source != "" {
		if source, err = filepath.Abs(source); err != nil {
			return r, err
		}
		r.sources = []string{source}
	}
	err = r.findTools(prefix)
	return r, err
}

func (r *recipe) findTools(prefix string) (err error) {
	if r.installation, err = find(prefix, r.federate); err != nil {
		return fmt.Errorf("ns-3: %w; on Debian or Ubuntu: apt install %s", err, Packages)
	}
	return nil
}

// flags turns on a program's own logging whatever ns-3's profile is, since many print their results with NS_LOG_UNCOND.
func (r recipe) flags() []string {
	if r.federate {
		return r.libraries.flags()
	}
	return append(r.libraries.flags(), "-DNS3_LOG_ENABLE")
}

// build returns the path of the compiled federate, or of the user's in source.
func build(ctx context.Context, prefix, source string, warn func(string)) (string, error) {
	if program, err := prebuilt(prefix, source); program != "" || err != nil {
		return program, err
	}
	r, err := federateRecipe(prefix, source)
	if err != nil {
		return "", err
	}
	return r.build(ctx, warn)
}

// build returns the path of the program. It compiles only when something that goes into it has changed.
func (r recipe) build(ctx context.Context, warn func(string)) (string, error) {
	key, err := r.fingerprint(ctx)
	if err != nil {
		return "", err
	}
	dir, err := cacheDir()
	if err != nil {
		return "", fmt.Errorf("ns-3: no folder for the built program; set XDG_CACHE_HOME: %w", err)
	}
	program := filepath.Join(dir, "ns3-"+key)
	built := func() bool {
		_, err := os.Stat(program)
		return err == nil
	}
	if built() {
		return program, nil
	}
	warn("building the program for " + r.name() + ", which is needed once and may take a minute")
	lock := flock.New(program + ".lock")
	if _, err := lock.TryLockContext(ctx, 100*time.Millisecond); err != nil {
		return "", err
	}
	defer lock.Close()
	if err := failures.recent(program); err != nil || built() {
		return program, err
	}
	if err := r.compile(ctx, program); err != nil {
		err = fmt.Errorf("building against %s in %s failed, and v2xbridge supports %s: %w", r.name(), r.dir, supported, err)
		if ctx.Err() == nil {
			failures.add(program, err)
		}
		return "", err
	}
	return program, nil
}

// failures keeps each run of a sweep from compiling the same faulty program again.
var failures failureList

type failureList struct{ byProgram sync.Map }

// add remembers a failure for a while. Its cause may lie outside the fingerprint, as a missing package does.
func (l *failureList) add(program string, err error) {
	l.byProgram.Store(program, err)
	time.AfterFunc(time.Minute, func() { l.byProgram.Delete(program) })
}

func (l *failureList) recent(program string) error {
	found, _ := l.byProgram.Load(program)
	err, _ := found.(error)
	return err
}

func cacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir = filepath.Join(dir, "v2xbridge")
	return dir, os.MkdirAll(dir, 0o700)
}

// compile works in a folder of its own and renames the result, so that a
// program in the cache is always whole. The caller holds the lock.
func (r recipe) compile(ctx context.Context, program string) error {
	dir := program + ".build"
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	ours, _ := fs.Sub(embedded, "federate") // the name is valid
	if err := os.CopyFS(dir, ours); err != nil {
		return err
	}
	sources, libraries := slices.Clone(r.sources), slices.Clone(r.files)
	if r.builtin != nil {
		sources = []string{filepath.Join(dir, "builtin.cc")}
		if err := os.WriteFile(sources[0], r.builtin, 0o600); err != nil {
			return err
		}
	} else if len(sources) == 0 {
		sources = []string{filepath.Join(dir, "wifi.cc")}
	}
	if r.federate {
		if err := r.generateMessages(ctx, dir); err != nil {
			return err
		}
		sources, libraries = append(sources, filepath.Join(dir, "cosim.pb.cc")), append(libraries, "-lprotobuf-lite")
	}
	result := filepath.Join(dir, "program")
	args := slices.Concat([]string{"-O2", "-w", "-Wfatal-errors", "-I" + dir, "-I" + r.include, "-o", result, "-Wl,-rpath," + r.dir}, sources)
	if runtime.GOOS == "linux" {
		args = append(args, "-Wl,--as-needed")
	}
	args = slices.Concat(args, strings.Fields(os.Getenv("CXXFLAGS")), libraries, strings.Fields(os.Getenv("LDFLAGS")))
	compile := func(flags ...string) error {
		return child.Run(ctx, exec.Command(r.compiler, slices.Concat(r.flags(), flags, args)...))
	}
	err := compile()
	if err != nil && len(r.sources) > 0 && strings.Contains(err.Error(), "ns3/singleton.h:") {
		err = compile("-std=c++17") // in ns-3.37 that header, which core-module.h includes, is not valid C++20
	}
	if err != nil {
		return err
	}
	return os.Rename(result, program)
}

func (r recipe) generateMessages(ctx context.Context, dir string) error {
	if err := os.WriteFile(filepath.Join(dir, "cosim.proto"), []byte(cosim.Definition), 0o600); err != nil {
		return err
	}
	cmd := exec.Command(r.protoc, "--cpp_out=lite:.", "cosim.proto")
	cmd.Dir = dir
	return child.Run(ctx, cmd)
}
