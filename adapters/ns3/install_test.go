package ns3

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// tree makes empty files, each newer than the one before, and returns their root.
func tree(t *testing.T, files ...string) string {
	root := t.TempDir()
	for i, name := range files {
		path, made := filepath.Join(root, name), time.Unix(int64(i+1), 0)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, made, made); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func TestSourceBuildsAreFoundWhereTheyLie(t *testing.T) {
	for _, c := range []struct {
		prefix, lib  string
		ignored, own []string
		name, flag   string
	}{
		{"build", "lib", nil, []string{"libns3.37-core-default.so", "libns3.37-wifi-default.so"}, "ns-3.37 (default profile)", "-DNS3_ASSERT_ENABLE"},
		{"build", "lib64", nil, []string{"libns3-dev-point-to-point-optimized.so", "libns3-dev-wifi-optimized.so"}, "ns-3-dev (optimized profile)", "-std=c++2b"},
		{"ns-3.46.1/build", "lib", nil, []string{"libns3.46.1-core.dylib", "libns3.46.1-wifi.dylib"}, "ns-3.46.1", "-std=c++2b"},
		{
			"build", "lib",
			[]string{"libns3.40-wifi.so", "libns3.43-core-debug.so", "libns3.43-wifi-debug.so", "libns3.43-wifi-test.so", "libns3.43-monolib.so"},
			[]string{"libns3.43-core.so", "libns3.43-test-bed.so", "libns3.43-wifi.so"}, "ns-3.43", "-std=c++20",
		},
	} {
		files := []string{c.prefix + "/include/ns3/yans-wifi-helper.h"}
		for _, name := range slices.Concat(c.ignored, c.own) {
			files = append(files, filepath.Join(c.prefix, c.lib, name))
		}
		var in installation
		in.locate(withBuildFolders(tree(t, files...)))
		var got []string
		for _, path := range in.files {
			got = append(got, filepath.Base(path))
		}
		if in.name() != c.name || !slices.Equal(got, c.own) || !slices.Contains(in.flags(), c.flag) {
			t.Errorf("want %s, got %s with %v and %v", c.name, in.name(), got, in.flags())
		}
	}
}

func TestAnUnfinishedBuildIsNotTaken(t *testing.T) {
	root := tree(t, "build/include/ns3/yans-wifi-helper.h", "build/lib/libns3.43-core-default.so")
	if _, err := find(root, true); err == nil || !strings.Contains(err.Error(), "wifi module under "+root) {
		t.Errorf("got %v", err)
	}
}

func TestAFailedBuildNamesTheVersions(t *testing.T) {
	testenv.Program(t, "g++")
	testenv.Program(t, "protoc")
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	root := tree(t, "build/include/ns3/yans-wifi-helper.h", "build/lib/libns3.35-wifi-debug.so", "own.cc")
	t.Setenv("CXXFLAGS", "-include ns3/absent.h")
	_, err := build(t.Context(), root, filepath.Join(root, "own.cc"), func(string) {})
	for _, want := range []string{"ns-3.35 (debug profile)", "supports ns-3.37 to ns-3.48", "absent.h"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in %v", want, err)
		}
	}
}
