package peer

import (
	"fmt"
	"os"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/v2xbridge/v2xbridge/internal/config/settings"
)

// Print takes each line that a user's program prints, perhaps from several
// goroutines. A program may set it before its first run.
var Print = func(program, line string) { fmt.Fprintf(os.Stderr, "%s: %s\n", program, line) }

func (s *Session) echo(line string) {
	if s.launch.Print != nil {
		s.launch.Print(line)
	} else {
		Print(s.launch.Name, line)
	}
}

// mostUnknown bounds the warnings about a peer that makes up a name for each node.
const mostUnknown = 20

// UnknownField warns, once, that the peer sent a field which this release ignores.
func (s *Session) UnknownField(in protoreflect.MessageDescriptor, name string) {
	key := string(in.Name()) + "." + name
	if s.unknown[key] || len(s.unknown) == mostUnknown {
		return
	}
	s.unknown[key] = true
	var known []string
	for i := range in.Fields().Len() {
		known = append(known, string(in.Fields().Get(i).Name()))
	}
	text := fmt.Sprintf("a %s has the unknown field %q, which is ignored%s", in.Name(), name, settings.Suggest(name, known))
	if s.launch.Warn == nil {
		Print(s.launch.Name, text)
	} else {
		s.launch.Warn(s.launch.Name + ": " + text)
	}
}
