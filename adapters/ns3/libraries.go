package ns3

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// libraries are the modules of one build of ns-3. A source tree can hold several builds in one folder.
type libraries struct {
	dir     string
	version string // such as 3.43 or 3-dev; 3 if the files do not tell
	profile string // "" for a release build
	files   []string
}

// libraryName matches a module as Debian names it, libns3-core.so, and as ns-3's own build does,
// such as libns3.37-core-optimized.so or libns3-dev-core.dylib. It captures version, module and profile.
var libraryName = regexp.MustCompile(`^libns(3(?:-dev|[.\d]*(?:-(?i:rc)\d+)?))-(.+?)(?:-(debug|default|optimized|release|relwithdebinfo|minsizerel))?\.(?:so|dylib)$`)

// newestLibraries returns the build whose wifi module was made last.
func newestLibraries(dirs []string) (newest libraries, found bool) {
	var made time.Time
	for _, dir := range dirs {
		for _, name := range names(dir) {
			m := libraryName.FindStringSubmatch(name)
			if m == nil || m[2] != "wifi" {
				continue
			}
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil && (!found || info.ModTime().After(made)) {
				newest, made, found = librariesOf(dir, m[1], m[3]), info.ModTime(), true
			}
		}
	}
	return newest, found
}

func librariesOf(dir, version, profile string) libraries {
	l := libraries{dir: dir, version: version, profile: profile}
	for _, name := range names(dir) {
		m := libraryName.FindStringSubmatch(name)
		if m != nil && m[1] == version && m[3] == profile && !strings.HasSuffix(m[2], "-test") && m[2] != "monolib" {
			l.files = append(l.files, filepath.Join(dir, name))
		}
	}
	target, _ := filepath.EvalSymlinks(l.files[0]) // only the version is lost
	if _, minor, ok := strings.Cut(filepath.Base(target), ".so."); ok && version == "3" {
		l.version += "." + minor // as in Debian's libns3-core.so.37
	}
	return l
}

func (l libraries) name() string {
	if l.profile == "" {
		return "ns-" + l.version
	}
	return "ns-" + l.version + " (" + l.profile + " profile)"
}

// flags returns the compiler's flags that must agree with those of ns-3's own build.
func (l libraries) flags() []string {
	flags := []string{"-std=c++20"}
	minor, _, _ := strings.Cut(strings.TrimPrefix(l.version, "3."), ".")
	if n, _ := strconv.Atoi(minor); n >= 46 || l.version == "3-dev" { // n is 0 if it is no number
		flags[0] = "-std=c++2b"
	}
	if l.profile == "debug" || l.profile == "default" {
		flags = append(flags, "-DNS3_BUILD_PROFILE_DEBUG", "-DNS3_ASSERT_ENABLE", "-DNS3_LOG_ENABLE")
	}
	return flags
}
