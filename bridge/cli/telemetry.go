package cli

import (
	"crypto/rand"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/v2xbridge/v2xbridge/adapters/dashboard"
	"github.com/v2xbridge/v2xbridge/adapters/mqtt"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/sim"
)

// leastNodesEvery is a step of a run with --realtime.
const leastNodesEvery = 100 * time.Millisecond

// mostMessages of a kind in a second keep a list of them within what brokers take.
const mostMessages = 1000

func brokerFlags(cmd *cobra.Command, b *mqtt.Broker) {
	f := cmd.Flags()
	f.StringVar(&b.URL, "mqtt", "", "`URL` of an MQTT broker: mqtt://, mqtts://, ws://, wss:// or off; an account goes in V2XBRIDGE_MQTT_USER and V2XBRIDGE_MQTT_PASSWORD")
	f.StringVar(&b.Prefix, "mqtt-prefix", "v2xbridge", "`topic` above the names of runs")
	f.StringVar(&b.CA, "mqtt-ca", "", "PEM `file` of the authority that signed the broker's certificate (default: the system's)")
	f.StringVar(&b.Cert, "mqtt-cert", "", "PEM `file` of a client certificate")
	f.StringVar(&b.Key, "mqtt-key", "", "PEM `file` of that certificate's key")
	takesDefault(f, "mqtt", "mqtt-prefix", "mqtt-ca", "mqtt-cert", "mqtt-key")
}

func listenFlag(cmd *cobra.Command, address *string) {
	cmd.Flags().StringVar(address, "listen", "", "`host:port` of the live view, which has no password (default: 127.0.0.1:8642, or a free port)")
}

func listen(address string) (*dashboard.Server, error) {
	view, err := dashboard.Listen(address)
	if err != nil {
		return nil, sim.BadInput("--listen: %w", err)
	}
	return view, nil
}

// liveFlags is the broker and the live view that a command's flags ask for.
type liveFlags struct {
	job.Live
	broker      mqtt.Broker
	publication mqtt.Publication
	format      string
	watch       bool
	address     string
}

func (a *liveFlags) publishFlags(cmd *cobra.Command) {
	brokerFlags(cmd, &a.broker)
	f := cmd.Flags()
	f.StringVar(&a.publication.Run, "mqtt-run", "", "`name` in the topics (default: the input's name and a random suffix)")
	f.IntVar(&a.publication.QoS, "mqtt-qos", 0, "least quality of service: 0, 1 or 2")
	f.StringVar(&a.format, "mqtt-format", "json", "`encoding` of the messages: json or protobuf")
}

func (a *liveFlags) runFlags(cmd *cobra.Command) {
	a.publishFlags(cmd)
	cmd.Flags().DurationVar(&a.NodesEvery, "mqtt-nodes", 0, "also publish the map, and every node once in this much wall `time`, such as 1s")
	cmd.Flags().Float64Var(&a.MessageRate, "mqtt-messages", 0, "also publish CAMs, DENMs and the like, decoded: this `many` of each kind in a second of wall time")
	cmd.Flags().BoolVar(&a.watch, "watch", false, "serve a live view of the run")
	cmd.Flags().BoolVar(&a.Paused, "paused", false, "with --watch, pause after the first 100 ms until the page resumes the run")
	listenFlag(cmd, &a.address)
}

func (a *liveFlags) check(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		if strings.HasPrefix(f.Name, "mqtt-") && !flags.Changed("mqtt") {
			err = sim.BadInput("--%s needs --mqtt", f.Name)
		}
	})
	switch {
	case err != nil:
		return err
	case a.address != "" && !a.watch:
		return sim.BadInput("--listen needs --watch")
	case a.Paused && !a.watch:
		return sim.BadInput("--paused needs --watch")
	case a.format != "json" && a.format != "protobuf":
		return sim.BadInput("--mqtt-format: %q is neither json nor protobuf", a.format)
	case !(a.MessageRate >= 0 && a.MessageRate <= mostMessages):
		return sim.BadInput("--mqtt-messages: %v is not from 0 to %d", a.MessageRate, mostMessages)
	case a.NodesEvery != 0 && a.NodesEvery < leastNodesEvery:
		return sim.BadInput("--mqtt-nodes: %v is less than %v", a.NodesEvery, leastNodesEvery)
	}
	return nil
}

// open connects and listens. Unless it fails, the caller must finish.
func (a *liveFlags) open(cmd *cobra.Command, name string, quiet bool) (err error) {
	if err := a.check(cmd.Flags()); err != nil {
		return err
	}
	if a.watch {
		if a.View, err = listen(a.address); err != nil {
			return err
		}
	}
	if cmd.Flags().Changed("mqtt") && a.broker.URL != "off" {
		if !cmd.Flags().Changed("mqtt-run") {
			a.publication.Run = name + "-" + strings.ToLower(rand.Text()[:6])
		}
		a.publication.Protobuf, a.publication.Warn = a.format == "protobuf", warn
		if a.Publisher, err = a.broker.Publish(cmd.Context(), a.publication); err != nil {
			a.finish(cmd, err)
			return err
		}
		if !quiet {
			log.Info().Msg("publishing " + a.Publisher.String())
		}
	}
	if a.watch {
		log.Info().Msg("live view at " + a.View.URL())
	}
	if a.Paused {
		log.Info().Msg("the run will wait there for Resume or Step")
	}
	return nil
}

// finish closes them after work that ended with err. On a terminal, the live
// view of a complete run stays: most runs are over before a browser has opened.
func (a *liveFlags) finish(cmd *cobra.Command, err error) {
	if a.Publisher != nil {
		a.Publisher.Close()
	}
	if a.View == nil {
		return
	}
	if err == nil && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) {
		log.Info().Msg("the live view stays at " + a.View.URL() + " until Ctrl-C")
		<-cmd.Context().Done()
	}
	a.View.Close()
}

func watchCommand() *cobra.Command {
	var (
		broker  mqtt.Broker
		address string
	)
	cmd := &cobra.Command{
		Use:   "watch --mqtt URL",
		Short: "Serve the live view of all runs on an MQTT broker",
		Long: `Serve the live view of all runs on an MQTT broker, until Ctrl-C.

The map shows the runs that were started with --mqtt-nodes.`,
		Example: "  v2xbridge watch --mqtt mqtt://localhost",
		Args:    cobra.NoArgs,
	}
	brokerFlags(cmd, &broker)
	listenFlag(cmd, &address)
	_ = cmd.MarkFlagRequired("mqtt") // the flag exists

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		view, err := listen(address)
		if err != nil {
			return err
		}
		defer view.Close()
		if err := broker.Subscribe(cmd.Context(), view.Send, warn); err != nil {
			return err
		}
		log.Info().Msg("live view at " + view.URL())
		<-cmd.Context().Done()
		return nil
	}
	return cmd
}
