package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/forksweep/forksweep/internal/broker"
)

// clusterFlags give the broker's address and credentials.
type clusterFlags struct {
	broker    broker.Options
	tokenFile string
}

// register adds the flags of a coordinator, which may be a broker or use one.
func (f *clusterFlags) register(cmd *cobra.Command) {
	f.registerClient(cmd)
	f.registerSecurity(cmd)
	cmd.Flags().StringVar(&f.broker.Listen, "listen", "", "let workers join this process at `HOST:PORT`")
	cmd.Flags().IntVar(&f.broker.Replicas, "replicas", 1, "nodes of the NATS cluster that hold the queue")
}

func (f *clusterFlags) registerClient(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.broker.URL, "nats", "", "`URL` of the broker, or of several nodes of a cluster, separated by commas")
	cmd.Flags().StringVar(&f.broker.CredsFile, "creds", "", "NATS credentials `FILE`")
}

func (f *clusterFlags) registerSecurity(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.tokenFile, "token-file", "", "`FILE` with the broker's token (or set "+broker.TokenVariable+")")
	cmd.Flags().StringVar(&f.broker.TLSCert, "tls-cert", "", "PEM `FILE` with this process's certificate")
	cmd.Flags().StringVar(&f.broker.TLSKey, "tls-key", "", "PEM `FILE` with that certificate's key")
	cmd.Flags().StringVar(&f.broker.TLSCA, "tls-ca", "", "PEM `FILE` with the authority that the other side's certificate must come from")
}

func (f *clusterFlags) options(log hclog.Logger) (broker.Options, error) {
	o := f.broker
	o.Logger = log
	if strings.Contains(o.URL, "@") && slices.ContainsFunc(os.Args, func(arg string) bool { return strings.HasSuffix(arg, o.URL) }) {
		return o, usageError{errors.New("a password in --nats shows in the process list: put that URL in FORKSWEEP_NATS instead")}
	}
	var err error
	if o.Token, err = readToken("--token-file", f.tokenFile, broker.TokenVariable); err == nil {
		err = o.Check()
	}
	if err != nil {
		return o, usageError{err}
	}
	return o, nil
}

// readToken takes a secret from the file that a flag names, or else from a variable.
func readToken(flag, file, variable string) (string, error) {
	if file == "" {
		return strings.TrimSpace(os.Getenv(variable)), nil
	}
	text, err := os.ReadFile(file)
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		// The name is left out: it may be the token itself, typed in the wrong place.
		return "", fmt.Errorf("cannot read the file of %s: %w", flag, failure.Err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	if token == "" || strings.ContainsAny(token, "\r\n") {
		return "", fmt.Errorf("%s %s must hold one line, the token", flag, file)
	}
	return token, nil
}
