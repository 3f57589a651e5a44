package cli

import (
	"github.com/spf13/cobra"

	"github.com/v2xbridge/v2xbridge/adapters/mqtt"
)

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
