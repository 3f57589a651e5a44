package peer

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/script"
	"github.com/v2xbridge/v2xbridge/sim"
)

// DefaultTimeout is the default of every peer's timeout.
const DefaultTimeout = 15 * time.Second

// Program holds the scenario keys of a peer that the user supplies.
type Program struct {
	File    sim.Path  `key:"file" doc:"the program; a .py file is run by python3"`
	Command []string  `key:"command" doc:"a command that runs the program, with file, if given, as its last argument"`
	Dir     sim.Path  `key:"dir" doc:"the program's working folder; by default yours, or this file's if the files in command are only there"`
	Listen  string    `key:"listen" doc:"unix:PATH, tcp:PORT or tcp:HOST:PORT, for a program that you start yourself"`
	Timeout *sim.Time `key:"timeout" min:"10ms" max:"24h" doc:"wall time for which the program may be silent; by default 15 s"`
}

// Check implements the checks of sim.Model.
func (p Program) Check() error {
	if p.Awaited() && p.Listen == "" {
		return errors.New("file: name the program, or give command or listen")
	}
	if p.Listen != "" {
		_, _, err := splitAddress(p.Listen)
		return err
	}
	return nil
}

// Locate implements settings.Locating. It fixes the working folder of a program that may depend on it.
func (p *Program) Locate(dir string) (files []string, err error) {
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	switch {
	case p.Dir != "":
		if info, err := os.Stat(string(p.Dir)); err != nil || !info.IsDir() {
			return nil, fmt.Errorf("dir: %s is not a folder", p.Dir)
		}
	case len(script.InCommand(p.Command, dir)) > len(script.InCommand(p.Command, here)):
		p.Dir = sim.Path(dir)
	case len(p.Command) > 0 || len(script.Names(string(p.File), here)) > 0:
		p.Dir = sim.Path(here)
	}
	return nil, nil
}

// Awaited reports whether the user starts the program, so that a run only waits for it.
func (p Program) Awaited() bool { return p.File == "" && len(p.Command) == 0 }

// Launch returns how to get the program, which plays the given role.
func (p Program) Launch(role string) (Launch, error) {
	l := Launch{Name: role, Command: slices.Clone(p.Command), Listen: p.Listen, Timeout: DefaultTimeout, Dir: string(p.Dir), Echo: true}
	if p.Timeout != nil {
		l.Timeout = *p.Timeout
	}
	if p.File != "" {
		file, err := filepath.Abs(string(p.File))
		if err != nil {
			return l, err
		}
		if len(l.Command) == 0 && filepath.Ext(file) == ".py" {
			l.Command = []string{"python3"}
		}
		l.Name, l.Command = role+" "+filepath.Base(file), append(l.Command, file)
	}
	if len(l.Command) > 0 {
		if program := l.Command[0]; filepath.Base(program) != program && !filepath.IsAbs(program) && p.Dir != "" {
			l.Command[0] = filepath.Join(l.Dir, program)
		}
		if _, err := exec.LookPath(l.Command[0]); err != nil {
			return l, sim.BadInput("%s: %w", role, err)
		}
	}
	return l, nil
}

// Seeding returns the environment that seeds a simulator before its first statement, and so before it can make a random variable.
func Seeding(seed uint64) []string {
	const ns3 = "NS_GLOBAL_VALUE"
	values := fmt.Sprint("RngRun=", seed)
	if others := os.Getenv(ns3); others != "" {
		values += ";" + others // the first value of a name counts
	}
	return []string{ns3 + "=" + values}
}

// CallerTimeout lets the program that started the run think, or stand in a debugger, for as long as it likes.
const CallerTimeout = 365 * 24 * time.Hour

type callerKey struct{}

// WithCaller returns a context in which a peer with no command and no address is
// the program that started the run. invite tells it where to connect.
func WithCaller(ctx context.Context, invite func(address string)) context.Context {
	return context.WithValue(ctx, callerKey{}, invite)
}

// HasCaller reports whether a context comes from WithCaller.
func HasCaller(ctx context.Context) bool { return ctx.Value(callerKey{}) != nil }

func (s *Session) inviteCaller(address string) {
	if invite, ok := s.ctx.Value(callerKey{}).(func(string)); ok && len(s.launch.Command) == 0 && s.launch.Listen == "" {
		invite(address)
	}
}
