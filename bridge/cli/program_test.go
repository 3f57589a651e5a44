package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestAProgramInTheWrongPlaceGetsAdvice(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"aodv.tcl": "set ns_ [new Simulator]\n", "moves.tcl": "# after [new Simulator]\n$node_(0) set X_ 1\n"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"routing.cc":                          "run SCENARIO --program routing.cc",
		"aodv.tcl":                            "run SCENARIO --program aodv.tcl",
		"moves.tcl":                           "<nil>",
		"city --program routing.cc --flows=3": "--flows; the program's own arguments go after --",
	} {
		cmd := &cobra.Command{Use: "run", Args: cobra.MaximumNArgs(1), Run: func(*cobra.Command, []string) {}}
		new(programFlag).add(cmd)
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		if got := fmt.Sprint(cmd.Execute()); !strings.HasSuffix(got, want) {
			t.Errorf("%s gave %s", args, got)
		}
	}
}
