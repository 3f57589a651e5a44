package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// ITSPython returns a Python command that can import pycrate and v2xflexstack, which `make test` installs, or calls Missing.
func ITSPython(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cache, _ := os.UserCacheDir()
	peers := filepath.Join(cache, "v2xbridge", "its-peers")
	if _, err := os.Stat(filepath.Join(peers, "flexstack")); err != nil {
		Missing(t, "the package v2xflexstack")
	}
	cmd := exec.CommandContext(t.Context(), Program(t, "python3"), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "PYTHONPATH="+peers), t.Output()
	return cmd
}
