package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
)

// log writes errors, warnings and news to standard error. Results go to standard output.
var log = textLog()

// logsJSON is true when standard error must hold nothing but the log's JSON lines.
var logsJSON bool

func textLog() zerolog.Logger {
	labels := map[any]string{"debug": "debug:", "warn": "warning:", "error": "v2xbridge:"}
	return zerolog.New(zerolog.ConsoleWriter{
		Out: zerolog.SyncWriter(os.Stderr), NoColor: true, PartsOrder: []string{zerolog.LevelFieldName, zerolog.MessageFieldName},
		FormatLevel: func(level any) string { return labels[level] },
	}).Level(zerolog.InfoLevel)
}

func warn(msg string) { log.Warn().Msg(msg) }

func logFlags(root *cobra.Command) {
	f := root.PersistentFlags()
	f.Var(&choice{"info", []string{"debug", "info", "warn", "error"}}, "log-level", "least `level` of the messages on standard error: debug, info, warn or error")
	f.Var(&choice{"text", []string{"text", "json"}}, "log-format", "`format` of those messages: text, or json with one object a line")
	takesDefault(f, "log-level", "log-format")
}

// startLog sets the log up as the flags say.
func startLog(flags *pflag.FlagSet) {
	if logsJSON = flags.Lookup("log-format").Value.String() == "json"; logsJSON {
		log = zerolog.New(zerolog.SyncWriter(os.Stderr)).With().Timestamp().Logger()
	}
	level, _ := zerolog.ParseLevel(flags.Lookup("log-level").Value.String()) // the flag takes only zerolog's names
	log = log.Level(level)
	peer.Print = func(program, line string) { log.Info().Msg(program + ": " + line) }
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) String() string { return c.value }
func (*choice) Type() string     { return "string" }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("choose from %s", strings.Join(c.allowed, ", "))
	}
	c.value = value
	return nil
}
