package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// NewestSUMO returns the SUMO_HOME of the wheel that `make test` installs, or calls Missing.
func NewestSUMO(t testing.TB) string {
	t.Helper()
	cache, _ := os.UserCacheDir()
	home := filepath.Join(cache, "v2xbridge", "sumo-wheel", "sumo")
	if _, err := os.Stat(filepath.Join(home, "bin")); err != nil {
		Missing(t, "the wheel eclipse-sumo")
	}
	return home
}
