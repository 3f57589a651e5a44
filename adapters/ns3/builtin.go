package ns3

import (
	"embed"

	"github.com/v2xbridge/v2xbridge/sim"
)

//go:embed programs
var programs embed.FS

// builtinSource returns the text of one of our own programs.
func builtinSource(name string) ([]byte, error) {
	text, err := programs.ReadFile("programs/" + name + ".cc")
	if err != nil {
		return nil, sim.BadInput("program.builtin: there is no program %q", name)
	}
	return text, nil
}
