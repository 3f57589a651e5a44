package ns3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// Packages names what the build needs on Debian and Ubuntu.
const Packages = "g++ libns3-dev libgsl-dev libprotobuf-dev protobuf-compiler"

// installation is an ns-3 and the tools to build against it.
type installation struct {
	compiler, protoc string
	include, lib     string
	core             string // the file of the core module
	version          string
}

// Find describes the ns-3 that a run would use by default, or says what is missing.
func Find(context.Context) (string, error) {
	if program, err := prebuilt(); program != "" || err != nil {
		return program, err
	}
	in, err := find("")
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s in %s", in.version, in.lib), nil
}

// prebuilt returns the compiled federate that the environment names, if any.
// It serves machines with ns-3's libraries and no compiler.
func prebuilt() (string, error) {
	const variable = "V2XBRIDGE_NS3_PROGRAM"
	name := os.Getenv(variable)
	if name == "" {
		return "", nil
	}
	program, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("$%s: %w", variable, err)
	}
	return program, nil
}

func find(prefix string) (*installation, error) {
	var missing []string
	tool := func(name string) string {
		path, err := exec.LookPath(name)
		if err != nil {
			missing = append(missing, name)
		}
		return path
	}
	in := &installation{compiler: tool(cmp.Or(os.Getenv("CXX"), "c++")), protoc: tool("protoc")}
	system := []string{"/usr/local", "/usr", "/opt/homebrew"}
	prefixes := system
	if prefix = cmp.Or(prefix, os.Getenv("NS3_PREFIX")); prefix != "" {
		abs, err := filepath.Abs(prefix)
		if err != nil {
			return nil, err
		}
		prefixes = []string{abs, filepath.Join(abs, "build")}
	}
	if !in.locate(prefixes) {
		missing = append(missing, "ns-3's headers and libraries under "+strings.Join(prefixes, " or "))
	}
	if in.protoc != "" && !hasProtobuf(append(system, filepath.Dir(filepath.Dir(in.protoc)))) {
		missing = append(missing, "protobuf's C++ headers")
	}
	if len(missing) > 0 {
		return nil, errors.New("cannot find " + strings.Join(missing, ", "))
	}
	return in, nil
}

func hasProtobuf(prefixes []string) bool {
	for _, prefix := range prefixes {
		if _, err := os.Stat(filepath.Join(prefix, "include/google/protobuf/message_lite.h")); err == nil {
			return true
		}
	}
	return false
}

// coreName matches the core module as Debian names it, libns3-core.so, and as
// ns-3's own build does, such as libns3.37-core-optimized.so.
var coreName = regexp.MustCompile(`^libns3[^/]*-core(-[a-z]+)?\.(so|dylib)$`)

var versionInName = regexp.MustCompile(`(?:libns3\.|\.so\.)(\d+(?:\.\d+)?)`)

func (in *installation) locate(prefixes []string) bool {
	for _, prefix := range prefixes {
		in.include = filepath.Join(prefix, "include")
		if _, err := os.Stat(filepath.Join(in.include, "ns3", "yans-wifi-helper.h")); err != nil {
			continue
		}
		dirs := []string{filepath.Join(prefix, "lib"), filepath.Join(prefix, "lib64")}
		for _, name := range names(dirs[0]) {
			if strings.Contains(name, "-linux-") {
				dirs = append(dirs, filepath.Join(dirs[0], name))
			}
		}
		for _, in.lib = range dirs {
			for _, name := range names(in.lib) {
				if !coreName.MatchString(name) {
					continue
				}
				in.core, in.version = filepath.Join(in.lib, name), "ns-3"
				target, _ := filepath.EvalSymlinks(in.core) // only the version is lost
				if m := versionInName.FindStringSubmatch(filepath.Base(target)); m != nil {
					in.version = "ns-3." + m[1]
				}
				return true
			}
		}
	}
	return false
}

// modules returns the library of each module that was built like the core.
func (in *installation) modules() (files []string) {
	before, after, _ := strings.Cut(filepath.Base(in.core), "-core")
	for _, name := range names(in.lib) {
		if strings.HasPrefix(name, before+"-") && strings.HasSuffix(name, after) && !strings.Contains(name, "-test") {
			files = append(files, filepath.Join(in.lib, name))
		}
	}
	return files
}

// names lists a folder, or nothing if it cannot be read.
func names(dir string) (list []string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		list = append(list, e.Name())
	}
	return list
}
