// Package version says which release this is.
package version

import "runtime/debug"

const number = "0.3.0"

// Release is the version number. A build from a git clone adds the commit, as
// in 0.3.0+49fd0bb, and then ".dirty" if the tree had changes.
var Release = release()

func release() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return number
	}
	var commit, dirty string
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			commit = "+" + s.Value[:min(7, len(s.Value))]
		case s.Key == "vcs.modified" && s.Value == "true":
			dirty = ".dirty"
		}
	}
	if commit == "" {
		return number
	}
	return number + commit + dirty
}
