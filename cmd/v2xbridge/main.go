// Command v2xbridge simulates vehicle-to-vehicle safety radio.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/internal/version"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// log writes warnings and news to standard error.
var log = zerolog.New(zerolog.ConsoleWriter{
	Out: zerolog.SyncWriter(os.Stderr), NoColor: true, PartsOrder: []string{zerolog.LevelFieldName, zerolog.MessageFieldName},
	FormatLevel: func(level any) string {
		if level == "warn" {
			return "warning:"
		}
		return ""
	},
})

func warn(msg string) { log.Warn().Msg(msg) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(execute(ctx))
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "v2xbridge",
		Short:         "A fast co-simulator for vehicle-to-vehicle safety radio",
		Version:       version.Release,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		runCommand(),
		sweepCommand(),
		reproduceCommand(),
		workerCommand(),
		mirrorCommand(),
		watchCommand(),
		importCommand(),

		convertCommand(),
		initCommand(),
		checkCommand(),
		listCommand(),
		schemaCommand(),
		doctorCommand(),
		versionCommand(),
	)
	return root
}

func execute(ctx context.Context) int {
	root, understood := rootCommand(), false
	root.PersistentPreRun = func(cmd *cobra.Command, _ []string) { understood = cmd.ValidateRequiredFlags() == nil }
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "v2xbridge: interrupted")
		return exitInterrupted
	case !understood:
		fmt.Fprintf(os.Stderr, "v2xbridge: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return exitBadInput
	}
	fmt.Fprintln(os.Stderr, "v2xbridge:", err)
	if errors.Is(err, sim.ErrInput) {
		return exitBadInput
	}
	return exitFailed
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run:   func(*cobra.Command, []string) { fmt.Println("v2xbridge", version.Release) },
	}
}
