package ns3

import (
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
)

//go:embed federate
var embedded embed.FS

// build returns the path of the compiled federate, or of the user's program in
// source. It compiles only when something that goes into the program has changed.
func build(ctx context.Context, prefix, source string, warn func(string)) (string, error) {
	if program, err := prebuilt(prefix, source); program != "" || err != nil {
		return program, err
	}
	in, err := find(prefix)
	if err != nil {
		return "", fmt.Errorf("ns-3: %w; on Debian or Ubuntu: apt install %s", err, Packages)
	}
	if source != "" {
		if source, err = filepath.Abs(source); err != nil {
			return "", err
		}
	}
	key, err := in.fingerprint(source)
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
	warn("building the program for " + in.name() + ", which is needed once and may take a minute")
	lock := flock.New(program + ".lock")
	if _, err := lock.TryLockContext(ctx, 100*time.Millisecond); err != nil {
		return "", err
	}
	defer lock.Close()
	if !built() {
		if err := in.compile(ctx, source, program); err != nil {
			return "", fmt.Errorf("building against %s in %s failed, and v2xbridge supports %s: %w", in.name(), in.dir, supported, err)
		}
	}
	return program, nil
}

func cacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir = filepath.Join(dir, "v2xbridge")
	return dir, os.MkdirAll(dir, 0o700)
}

// fingerprint covers the sources, the headers beside the user's, the tools and ns-3 itself.
func (in *installation) fingerprint(source string) (string, error) {
	h := sha256.New()
	fmt.Fprintln(h, cosim.Definition, in.include, os.Getenv("CXXFLAGS"), os.Getenv("LDFLAGS"))
	files, _ := fs.Glob(embedded, "federate/*") // the pattern is valid
	for _, name := range files {
		text, _ := embedded.ReadFile(name) // it was just listed
		h.Write(text)
	}
	for _, path := range append([]string{in.compiler, in.protoc}, in.files...) {
		stamp, err := lockstep.Stamp(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(h, stamp)
	}
	if source != "" {
		for _, name := range names(filepath.Dir(source)) {
			if name == filepath.Base(source) || slices.Contains([]string{".h", ".hh", ".hpp"}, filepath.Ext(name)) {
				text, err := os.ReadFile(filepath.Join(filepath.Dir(source), name))
				if err != nil {
					return "", err
				}
				h.Write(text)
			}
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8]), nil
}

// compile works in a folder of its own and renames the result, so that a
// program in the cache is always whole. The caller holds the lock.
func (in *installation) compile(ctx context.Context, source, program string) error {
	dir := program + ".build"
	if err := os.RemoveAll(dir); err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	sources, _ := fs.Sub(embedded, "federate") // the name is valid
	if err := os.CopyFS(dir, sources); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "cosim.proto"), []byte(cosim.Definition), 0o600); err != nil {
		return err
	}
	run := func(tool string, args ...string) error {
		cmd := exec.Command(tool, args...)
		cmd.Dir = dir
		return child.Run(ctx, cmd)
	}
	if err := run(in.protoc, "--cpp_out=lite:.", "cosim.proto"); err != nil {
		return err
	}
	if source == "" {
		source = "wifi.cc"
	}
	args := append(in.flags(), "-O2", "-w", "-Wfatal-errors", "-I.", "-I"+in.include, "-o", "program", source, "cosim.pb.cc", "-Wl,-rpath,"+in.dir)
	if runtime.GOOS == "linux" {
		args = append(args, "-Wl,--as-needed")
	}
	args = slices.Concat(args, strings.Fields(os.Getenv("CXXFLAGS")), in.files, []string{"-lprotobuf-lite"}, strings.Fields(os.Getenv("LDFLAGS")))
	if err := run(in.compiler, args...); err != nil {
		return err
	}
	return os.Rename(filepath.Join(dir, "program"), program)
}
