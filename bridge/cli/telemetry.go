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
	"github.com/v2xbridge/v2xbridge/internal/output/inspect"
	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/mobility"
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

// audience is the broker and the live view that a command's flags ask for.
type audience struct {
	broker      mqtt.Broker
	publication mqtt.Publication
	format      string
	nodesEvery  time.Duration
	messageRate float64
	watch       bool
	paused      bool
	address     string

	feeds     []*telemetry.Feed
	publisher *mqtt.Publisher
	view      *dashboard.Server
	inspector *inspect.Inspector
}

func (a *audience) publishFlags(cmd *cobra.Command) {
	brokerFlags(cmd, &a.broker)
	f := cmd.Flags()
	f.StringVar(&a.publication.Run, "mqtt-run", "", "`name` in the topics (default: the input's name and a random suffix)")
	f.IntVar(&a.publication.QoS, "mqtt-qos", 0, "least quality of service: 0, 1 or 2")
	f.StringVar(&a.format, "mqtt-format", "json", "`encoding` of the messages: json or protobuf")
}

func (a *audience) runFlags(cmd *cobra.Command) {
	a.publishFlags(cmd)
	cmd.Flags().DurationVar(&a.nodesEvery, "mqtt-nodes", 0, "also publish the map, and every node once in this much wall `time`, such as 1s")
	cmd.Flags().Float64Var(&a.messageRate, "mqtt-messages", 0, "also publish CAMs, DENMs and the like, decoded: this `many` of each kind in a second of wall time")
	cmd.Flags().BoolVar(&a.watch, "watch", false, "serve a live view of the run")
	cmd.Flags().BoolVar(&a.paused, "paused", false, "with --watch, pause after the first 100 ms until the page resumes the run")
	listenFlag(cmd, &a.address)
}

func (a *audience) check(flags *pflag.FlagSet) (err error) {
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
	case a.paused && !a.watch:
		return sim.BadInput("--paused needs --watch")
	case a.format != "json" && a.format != "protobuf":
		return sim.BadInput("--mqtt-format: %q is neither json nor protobuf", a.format)
	case !(a.messageRate >= 0 && a.messageRate <= mostMessages):
		return sim.BadInput("--mqtt-messages: %v is not from 0 to %d", a.messageRate, mostMessages)
	case a.nodesEvery != 0 && a.nodesEvery < leastNodesEvery:
		return sim.BadInput("--mqtt-nodes: %v is less than %v", a.nodesEvery, leastNodesEvery)
	}
	return nil
}

// open connects and listens. Unless it fails, the caller must finish.
func (a *audience) open(cmd *cobra.Command, name string, quiet bool) (err error) {
	if err := a.check(cmd.Flags()); err != nil {
		return err
	}
	if a.watch {
		if a.view, err = listen(a.address); err != nil {
			return err
		}
		a.inspector = inspect.New(a.paused)
		a.view.Inspect(a.inspector)
		feed := telemetry.NewFeed(func(e telemetry.Event) { a.view.Send(name, e) }, telemetry.ViewEvery, warn)
		feed.StopsAt, a.feeds = a.inspector.StopsAt, append(a.feeds, feed)
	}
	if cmd.Flags().Changed("mqtt") && a.broker.URL != "off" {
		if !cmd.Flags().Changed("mqtt-run") {
			a.publication.Run = name + "-" + strings.ToLower(rand.Text()[:6])
		}
		a.publication.Protobuf, a.publication.Warn = a.format == "protobuf", warn
		if a.publisher, err = a.broker.Publish(cmd.Context(), a.publication); err != nil {
			a.finish(cmd, err)
			return err
		}
		a.feeds = append(a.feeds, telemetry.NewFeed(a.publisher.Send, a.nodesEvery, warn))
		if !quiet {
			log.Info().Msg("publishing " + a.publisher.String())
		}
	}
	if a.watch {
		log.Info().Msg("live view at " + a.view.URL())
	}
	if a.paused {
		log.Info().Msg("the run will wait there for Resume or Step")
	}
	return nil
}

// attach lets the audience follow a run.
func (a *audience) attach(o *engine.Options, traffic mobility.Model) {
	if a.publisher != nil && a.messageRate > 0 {
		o.Observers = append(o.Observers, telemetry.NewMessageFeed(a.publisher.Send, a.messageRate))
	}
	for _, feed := range a.feeds {
		o.Observers = append(o.Observers, feed)
	}
	if a.inspector != nil {
		a.inspector.Attach(o, traffic)
	}
}

// finish sends the last events of work that ended with err. On a terminal, the live
// view of a complete run stays: most runs are over before a browser has opened.
func (a *audience) finish(cmd *cobra.Command, err error) {
	for _, feed := range a.feeds {
		feed.Finish(err)
	}
	if a.publisher != nil {
		a.publisher.Close()
	}
	if a.view == nil {
		return
	}
	if err == nil && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) {
		log.Info().Msg("the live view stays at " + a.view.URL() + " until Ctrl-C")
		<-cmd.Context().Done()
	}
	a.view.Close()
}
