package ns3

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Program is an ns-3 program that makes a v2xbridge::Bridge.
type Program struct {
	Path    string // a C++ file, a folder of them, or an executable
	Builtin string // in place of Path, one of ours: "routing"
	Prefix  string // of the ns-3 to build against; "" for the default
}

// Build returns the path of the executable. It compiles only when something that goes into it has changed.
func (p Program) Build(ctx context.Context, warn func(string)) (string, error) {
	r, executable, err := p.recipe()
	if err != nil || executable != "" {
		return executable, err
	}
	executable, err = r.build(ctx, warn)
	switch {
	case err == nil:
	case strings.Contains(err.Error(), "Federate"):
		err = fmt.Errorf("%w\na Federate is run with network.model=ns3 and network.source, not as a program", err)
	case strings.Contains(err.Error(), "undefined reference") && slices.Contains(r.sources, p.Path):
		err = fmt.Errorf("%w\nif the program has several C++ files, name their folder", err)
	}
	return executable, err
}

// Version returns a text that changes whenever that executable would. It builds nothing.
func (p Program) Version(ctx context.Context) (string, error) {
	r, executable, err := p.recipe()
	switch {
	case err != nil:
		return "", err
	case executable != "":
		return lockstep.Stamp(executable)
	}
	return r.version(ctx)
}

func isCxx(name string) bool {
	return slices.Contains([]string{".cc", ".cpp", ".cxx", ".c++"}, strings.ToLower(filepath.Ext(name)))
}

// recipe returns how to build the program, or its path if it is an executable.
func (p *Program) recipe() (r recipe, executable string, err error) {
	if p.Builtin != "" {
		if r.builtin, err = builtinSource(p.Builtin); err == nil {
			err = r.findTools(p.Prefix)
		}
		return r, "", err
	}
	if p.Path, err = filepath.Abs(p.Path); err != nil {
		return r, "", err
	}
	if isCxx(p.Path) {
		r.sources = []string{p.Path}
	}
	for _, name := range names(p.Path) {
		if isCxx(name) {
			r.sources = append(r.sources, filepath.Join(p.Path, name))
		}
	}
	if len(r.sources) > 0 {
		err = r.findTools(p.Prefix)
	} else if executable, err = exec.LookPath(p.Path); err != nil {
		err = sim.BadInput("program.file: %s is not a C++ file, a folder with one, or an executable", p.Path)
	}
	return r, executable, err
}

var ownInclude = regexp.MustCompile(`(?m)^#include "([\w/]+\.h)"\n`)

// Header returns v2xbridge.h as one file, for a program with a build of its own.
func Header() []byte {
	var expand func(name string) []byte
	seen := map[string]bool{}
	expand = func(name string) []byte {
		text, _ := embedded.ReadFile(name) // the names are those of our own headers
		if len(seen) > 0 {
			text = bytes.Replace(text, []byte("#pragma once\n"), nil, 1)
		}
		seen[name] = true
		return ownInclude.ReplaceAllFunc(text, func(line []byte) []byte {
			inner := path.Join(path.Dir(name), string(ownInclude.FindSubmatch(line)[1]))
			if seen[inner] {
				return nil
			}
			return expand(inner)
		})
	}
	return expand("federate/v2xbridge.h")
}
