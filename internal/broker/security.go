package broker

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
)

func (o Options) clientSecurity() ([]nats.Option, error) {
	var settings []nats.Option
	if o.Token != "" {
		settings = append(settings, nats.Token(o.Token))
	}
	if o.CredsFile != "" {
		if _, err := os.Stat(o.CredsFile); err != nil {
			return nil, fmt.Errorf("--creds: %w", err)
		}
		settings = append(settings, nats.UserCredentials(o.CredsFile))
	}
	if o.URL != "" && (o.TLSCert != "" || o.TLSCA != "") {
		config, err := o.loadTLS()
		if err != nil {
			return nil, err
		}
		settings = append(settings, nats.Secure(config))
	}
	return settings, nil
}

// loadTLS gives a configuration that suits either end of a connection.
func (o Options) loadTLS() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(o.TLSCert, o.TLSKey)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	if o.TLSCA != "" {
		text, err := os.ReadFile(o.TLSCA)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
		authorities := x509.NewCertPool()
		if !authorities.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("--tls-ca: %s holds no PEM certificate", o.TLSCA)
		}
		config.RootCAs, config.ClientCAs = authorities, authorities
		config.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return config, nil
}

// redact removes tokens and passwords from text that comes from NATS, whose errors may quote them.
func (o Options) redact(text string) string {
	secrets := []string{o.Token}
	urls, _ := parseURLs(o.URL)
	for _, u := range urls {
		if u.User == nil {
			continue
		}
		secret, hasPassword := u.User.Password()
		if !hasPassword {
			secret = u.User.Username() // NATS takes a lone user for a token
		}
		secrets = append(secrets, u.User.String(), secret)
	}
	for _, secret := range secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[secret]")
		}
	}
	return text
}

func (o Options) redactError(err error) error {
	if clean := o.redact(err.Error()); clean != err.Error() {
		return errors.New(clean)
	}
	return err
}
