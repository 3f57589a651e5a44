package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
)

// programFlag lets a command name a scenario's program, with its arguments after "--".
type programFlag struct{ file string }

// add adds the flag to a command. own checks the arguments before "--".
func (p *programFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.file, "program", "", "run the ns-3 program or ns-2 script in this `file` on the scenario; its arguments follow --")
	own := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		args, _ = p.split(cmd, args)
		if len(args) > 0 && isProgram(args[0]) {
			return fmt.Errorf("%s is a program, not a scenario; write: %s SCENARIO --program %[1]s", args[0], cmd.CommandPath())
		}
		return own(cmd, args)
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if unknown := new(pflag.NotExistError); p.file != "" && errors.As(err, &unknown) {
			return fmt.Errorf("%w; the program's own arguments go after --", err)
		}
		return err
	})
}

// isProgram reports whether a file is C++, or an ns-2 script and so no movement file.
func isProgram(path string) bool {
	if filepath.Ext(path) != ".tcl" {
		return slices.Contains([]string{".cc", ".cpp", ".cxx"}, filepath.Ext(path))
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > 1<<20 {
		return false
	}
	text, _ := os.ReadFile(path) // its reader reports a fault
	return newSimulator.Match(text)
}

var newSimulator = regexp.MustCompile(`(?m)^[^#\n]*\[new Simulator\]`)

// split returns the command's own arguments, and the settings that stand for the flag and the program's.
func (p *programFlag) split(cmd *cobra.Command, args []string) (own, sets []string) {
	set := func(key string, value any) {
		text, _ := json.Marshal(value) // texts cannot fail
		sets = append(sets, key+"="+string(text))
	}
	if p.file != "" {
		set("program.file", p.file)
	}
	dash := cmd.ArgsLenAtDash()
	if dash < 0 || dash == len(args) || dash == 0 && p.file == "" { // there "--" goes before a scenario's name
		return args, sets
	}
	set("program.args", args[dash:])
	return args[:dash], sets
}

func headerCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "header",
		Short:   "Print v2xbridge.h, for an ns-3 program with a build of its own",
		Example: "  v2xbridge header > scratch/v2xbridge.h",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			_, err := os.Stdout.Write(ns3.Header())
			return err
		},
	}
}
