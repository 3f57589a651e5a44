package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheGoStarterBuildsAsItIsAndHasEveryCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("it links a program")
	}
	dir := filepath.Join(t.TempDir(), "my app")
	if err := writeStarter("go", dir, ""); err != nil {
		t.Fatal(err)
	}
	study := "base: hello.yaml\nset: {duration: 1s}\naxes: {apps.0.every: [100ms, 500ms]}\nplots: [{x: apps.0.every, y: greetings}]"
	if err := os.WriteFile(filepath.Join(dir, "study.yaml"), []byte(study), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{"go build -o hello .", ""},
		{"./hello list", "Every node greets the others"},
		{"./hello schema", "time between a node's greetings"},
		{"./hello run hello.yaml --set duration=1s", "greeting_signal_dbm"},
		{"./hello sweep study.yaml", "2 runs"},
	} {
		words := strings.Fields(c[0])
		cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off")
		if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), c[1]) {
			t.Fatalf("%s: %v\n%s", c[0], err, out)
		}
	}
	if err := writeStarter("python", dir, ""); err == nil || !strings.Contains(err.Error(), "hello.yaml exists") {
		t.Errorf("a second starter in the same folder: %v", err)
	}
}
