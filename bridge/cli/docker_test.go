package cli

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

func dockerFile(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile("../../docker/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// parseCommand checks a command line and its scenario without running it.
func parseCommand(t *testing.T, line []string) *cobra.Command {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%v: %v", line, err)
		}
	}
	root := &cobra.Command{Use: "v2xbridge"}
	root.AddCommand(runCommand(), watchCommand())
	cmd, rest, err := root.Find(line)
	must(err)
	must(cmd.ParseFlags(rest))
	must(cmd.ValidateArgs(cmd.Flags().Args()))
	must(cmd.ValidateRequiredFlags())
	if cmd.Name() == "run" {
		sets, err := cmd.Flags().GetStringArray("set")
		must(err)
		_, err = scenario.Load(cmd.Flags().Arg(0), sets...)
		must(err)
	}
	return cmd
}

func TestComposeFile(t *testing.T) {
	var compose struct {
		Services map[string]struct{ Command, Ports []string }
	}
	if err := yaml.Unmarshal(dockerFile(t, "compose.yaml"), &compose); err != nil {
		t.Fatal(err)
	}
	for name, service := range compose.Services {
		for _, port := range service.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s beyond loopback", name, port)
			}
		}
	}
	parseCommand(t, compose.Services["run"].Command)
	view := compose.Services["view"]
	listen := parseCommand(t, view.Command).Flag("listen").Value.String()
	if port, ok := strings.CutPrefix(listen, "0.0.0.0"); !ok || len(view.Ports) != 1 || !strings.HasSuffix(view.Ports[0], port) {
		t.Errorf("the view listens at %q, out of reach of %v", listen, view.Ports)
	}
}

func TestDockerfileCommand(t *testing.T) {
	found := regexp.MustCompile(`(?m)^RUN .* v2xbridge (run .*) \\$`).FindSubmatch(dockerFile(t, "Dockerfile"))
	if found == nil {
		t.Fatal("no run builds the ns-3 adapter")
	}
	parseCommand(t, strings.Fields(string(found[1])))
}
