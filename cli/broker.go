package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/forksweep/forksweep/internal/broker"
)

func (a *app) brokerCommand() *cobra.Command {
	var f clusterFlags
	cmd := &cobra.Command{
		Use:   "broker --listen HOST:PORT --store DIR",
		Short: "Run a NATS JetStream server for runs and workers to share",
		Long: "Run a NATS JetStream server for runs and workers to share. Its store holds only tasks in\n" +
			"transit: losing it costs time, not results. Beyond loopback it needs a token or client certificates.",
		Example: "  forksweep broker --listen 0.0.0.0:4222 --store /var/tmp/forksweep --token-file token",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.broker.Listen == "" {
				return usageError{errors.New("a broker needs an address: give --listen HOST:PORT")}
			}
			options, err := f.options(a.log)
			if err != nil {
				return err
			}
			conn, err := broker.Open(cmd.Context(), options)
			if err != nil {
				return err
			}
			defer conn.Close()
			fmt.Fprintf(a.stdout, "The broker is at %s. Start workers with:\n  %s\n", conn.Address(), conn.JoinCommand())
			<-cmd.Context().Done()
			return nil
		},
	}
	cmd.Flags().StringVar(&f.broker.Listen, "listen", "", "`HOST:PORT` to serve at")
	cmd.Flags().StringVar(&f.broker.StoreDir, "store", "", "`DIR` for the queues (default a temporary one)")
	f.registerSecurity(cmd)
	return cmd
}
