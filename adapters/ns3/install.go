package ns3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Packages names what the build needs on Debian and Ubuntu.
const Packages = "g++ libns3-dev libgsl-dev libprotobuf-dev protobuf-compiler"

// supported is the range of versions that the federate is written for.
const supported = "ns-3.37 to ns-3.48"

// installation is an ns-3 and the tools to build against it.
type installation struct {
	compiler, protoc string
	include          string
	libraries
}

// Find describes the ns-3 that a run would use by default, or says what is missing.
// It builds nothing, so a run may still fail.
func Find(context.Context) (string, error) {
	if program, err := prebuilt("", ""); program != "" || err != nil {
		return program, err
	}
	in, err := find("", true)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s in %s", in.name(), in.dir), nil
}

// prebuilt returns the compiled federate that the environment names, if any.
// It serves machines with ns-3's libraries and no compiler. A prefix or a source of the user's comes first.
func prebuilt(prefix, source string) (string, error) {
	const variable = "V2XBRIDGE_NS3_PROGRAM"
	name := os.Getenv(variable)
	if name == "" || prefix != "" || source != "" {
		return "", nil
	}
	program, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("$%s: %w", variable, err)
	}
	return program, nil
}

// find looks for an ns-3 and a compiler, and for protobuf if that is needed.
func find(prefix string, protobuf bool) (*installation, error) {
	var missing []string
	tool := func(name string) string {
		path, err := exec.LookPath(name)
		if err != nil {
			missing = append(missing, name)
		}
		return path
	}
	in := &installation{compiler: tool(cmp.Or(os.Getenv("CXX"), "c++"))}
	if protobuf {
		in.protoc = tool("protoc")
	}
	system := []string{"/usr/local", "/usr", "/opt/homebrew"}
	prefixes := system
	if prefix = cmp.Or(prefix, os.Getenv("NS3_PREFIX")); prefix != "" {
		abs, err := filepath.Abs(prefix)
		if err != nil {
			return nil, err
		}
		prefixes = withBuildFolders(abs)
	}
	if !in.locate(prefixes) {
		missing = append(missing, "the headers and libraries of an ns-3 with its wifi module under "+strings.Join(prefixes, " or "))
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

// withBuildFolders returns a folder, and the build folders that it has if it
// holds ns-3's sources or is an ns-allinone release.
func withBuildFolders(dir string) []string {
	prefixes := []string{dir, filepath.Join(dir, "build")}
	for _, name := range names(dir) {
		if strings.HasPrefix(name, "ns-3") {
			prefixes = append(prefixes, filepath.Join(dir, name, "build"))
		}
	}
	return prefixes
}

// locate takes the first prefix that has both the headers and the libraries.
func (in *installation) locate(prefixes []string) (found bool) {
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
		if in.libraries, found = newestLibraries(dirs); found {
			return true
		}
	}
	return false
}

// names lists a folder, or nothing if it cannot be read.
func names(dir string) (list []string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		list = append(list, e.Name())
	}
	return list
}
