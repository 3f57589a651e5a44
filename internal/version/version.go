// Package version says which release this is.
package version

// Release is the version number. `make` adds the commit to it.
var Release = "0.1.0"
