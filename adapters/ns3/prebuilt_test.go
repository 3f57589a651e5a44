package ns3

import (
	"os"
	"strings"
	"testing"
)

func TestPrebuiltNeedsNoCompiler(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", t.TempDir())
	t.Setenv("CXX", "")
	t.Setenv("V2XBRIDGE_NS3_PROGRAM", program)
	if got, err := build(t.Context(), "", "", nil); got != program {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := build(t.Context(), "", "own.cc", nil); err == nil {
		t.Error("the prebuilt program stood in for the user's own")
	}
	t.Setenv("V2XBRIDGE_NS3_PROGRAM", program+".gone")
	if _, err := Find(t.Context()); err == nil || !strings.Contains(err.Error(), "V2XBRIDGE_NS3_PROGRAM") {
		t.Errorf("a missing program gave %v", err)
	}
}
