package broker

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

const secret = "s3cr3t-t0ken"

func TestOptionsAreChecked(t *testing.T) {
	for _, c := range []struct {
		options Options
		want    string
	}{
		{Options{Listen: "127.0.0.1:4222"}, ""},
		{Options{Listen: "[::1]:4222"}, ""},
		{Options{Listen: "localhost:0"}, ""},
		{Options{Listen: ":4222", Token: secret}, ""},
		{Options{Listen: ":4222", TLSCert: "c", TLSKey: "k", TLSCA: "a"}, ""},
		{Options{Listen: ":4222"}, TokenVariable},
		{Options{Listen: "0.0.0.0:4222"}, TokenVariable},
		{Options{Listen: "[::]:4222"}, TokenVariable},
		{Options{Listen: "localhost.example:4222"}, TokenVariable},
		{Options{Listen: ":4222", TLSCert: "c", TLSKey: "k"}, TokenVariable},
		{Options{Listen: ":4222", TLSCA: "a"}, "needs its own"},
		{Options{Listen: "4222"}, "HOST:PORT"},
		{Options{Listen: "localhost:99999"}, "HOST:PORT"},
		{Options{Listen: "localhost:1", URL: "a"}, "only one"},
		{Options{Replicas: 3}, "cluster"},
		{Options{URL: "a", Replicas: 6}, "1 to 5"},
		{Options{CredsFile: "f"}, "--nats"},
		{Options{URL: "a", TLSKey: "k"}, "both"},
		{Options{URL: "a:4222, tls://b"}, ""},
		{Options{URL: "http://a"}, "starts with"},
		{Options{URL: "nats://me:" + secret + "%zz@a"}, "percent-encoded"},
		{Options{URL: "nats://" + secret + "/x@a"}, "percent-encoded"},
		{Options{URL: "nats://" + secret + ",x@a"}, "percent-encoded"},
	} {
		err := c.options.Check()
		if (err == nil) != (c.want == "") || err != nil && (!strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), secret)) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

func TestJoinCommand(t *testing.T) {
	for want, o := range map[string]Options{
		"forksweep worker --nats nats://a:1,nats://b:2":                                   {URL: "a:1, b:2"},
		"FORKSWEEP_TOKEN=... forksweep worker --nats 'nats://[::1]:1'":                    {URL: "nats://[::1]:1", Token: secret},
		"FORKSWEEP_NATS=nats://USER:PASSWORD@a forksweep worker":                          {URL: "nats://me:" + secret + "@a"},
		`forksweep worker --nats tls://a --creds 'it'\''s $(mine).creds' --tls-ca CA.pem`: {URL: "tls://a", CredsFile: "it's $(mine).creds", TLSCA: "x"},
	} {
		if got := o.joinCommand(o.publicURL()); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// expectRefusal also checks that Open gives up by itself, where it would wait for an absent broker.
func expectRefusal(t *testing.T, o Options, want string) {
	t.Helper()
	ctx := bounded(t)
	conn, err := Open(ctx, o)
	if err == nil {
		conn.Close()
		t.Fatalf("%+v got in", o)
	}
	if ctx.Err() != nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
		t.Errorf("got %q, want a prompt refusal with %q and no secret", err, want)
	}
}

func expectTaskToTravel(t *testing.T, coordinator, worker *Conn) {
	t.Helper()
	run := openRun(t, coordinator, nil)
	run.Submit(1, []byte("task"))
	echo(t, next(t, join(t, worker, 1)))
	expectDone(t, run, 1, "task")
}

func TestToken(t *testing.T) {
	t.Parallel()
	var log logBuffer
	broker := open(t, Options{Listen: "127.0.0.1:0", Token: secret, Logger: log.logger()})
	url := broker.Address()
	withUser := func(user string) string { return strings.Replace(url, "://", "://"+user+"@", 1) }
	for _, o := range []Options{{URL: url}, {URL: url, Token: secret + "x"}, {URL: withUser("me:" + secret)}} {
		o.Logger = log.logger()
		expectRefusal(t, o, TokenVariable)
	}
	inURL := open(t, Options{URL: withUser(secret), Logger: log.logger()})
	expectTaskToTravel(t, inURL, open(t, Options{URL: url, Token: secret, Logger: log.logger()}))
	if commands := broker.JoinCommand() + inURL.JoinCommand() + inURL.Address(); strings.Contains(commands, secret) {
		t.Errorf("the token shows in %q", commands)
	}

	broker.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := Open(ctx, Options{URL: withUser("me:" + secret), Logger: log.logger()}); err == nil || strings.Contains(err.Error(), secret) {
		t.Errorf("with no broker: %v", err)
	}
	if log.has(secret) || !log.has("authentication error") {
		t.Error("the log should have the refusals and not the token")
	}
}

func TestClientCertificates(t *testing.T) {
	t.Parallel()
	ours, theirs := newAuthority(t), newAuthority(t)
	serving, working, stranger := ours.issue(t), ours.issue(t), theirs.issue(t)
	broker := open(t, Options{Listen: "127.0.0.1:0", TLSCert: serving.certFile, TLSKey: serving.keyFile, TLSCA: ours.certFile})
	url := broker.Address()
	expectTaskToTravel(t, broker, open(t, Options{URL: url, TLSCert: working.certFile, TLSKey: working.keyFile, TLSCA: ours.certFile}))

	expectRefusal(t, Options{URL: url, TLSCA: ours.certFile}, "tls")
	expectRefusal(t, Options{URL: url, TLSCert: stranger.certFile, TLSKey: stranger.keyFile, TLSCA: ours.certFile}, "tls")
	expectRefusal(t, Options{URL: url, TLSCert: working.certFile, TLSKey: working.keyFile, TLSCA: theirs.certFile}, "certificate")
	expectRefusal(t, Options{URL: url, TLSCA: working.keyFile}, "no PEM certificate")
	expectRefusal(t, Options{URL: listen(t).Address(), TLSCA: ours.certFile}, "secure connection not available")
}

func TestTLSWithToken(t *testing.T) {
	t.Parallel()
	authority := newAuthority(t)
	serving := authority.issue(t)
	broker := open(t, Options{Listen: "127.0.0.1:0", Token: secret, TLSCert: serving.certFile, TLSKey: serving.keyFile})
	expectTaskToTravel(t, broker, open(t, Options{URL: broker.Address(), Token: secret, TLSCA: authority.certFile}))
	expectRefusal(t, Options{URL: broker.Address(), TLSCA: authority.certFile}, TokenVariable)
}

func TestCredentialsFile(t *testing.T) {
	t.Parallel()
	operator := must(nkeys.CreateOperator())
	accounts := &server.MemAccResolver{}
	newAccount := func(storage int64) nkeys.KeyPair {
		key := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(key.PublicKey()))
		claims.Limits.DiskStorage, claims.Limits.Streams, claims.Limits.Consumer = storage, storage, storage
		if err := accounts.Store(claims.Subject, must(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
		return key
	}
	credentials := func(account nkeys.KeyPair) string {
		user := must(nkeys.CreateUser())
		token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
		return writeFile(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))
	}
	system, lab, withoutJetStream := newAccount(0), newAccount(jwt.NoLimit), newAccount(0)
	url := startServer(t, &server.Options{
		JetStream: true, TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: accounts, SystemAccount: must(system.PublicKey()),
	})
	member := Options{URL: url, CredsFile: credentials(lab)}
	expectTaskToTravel(t, open(t, member), open(t, member))
	expectRefusal(t, Options{URL: url}, "--creds")
	expectRefusal(t, Options{URL: url, CredsFile: credentials(must(nkeys.CreateAccount()))}, "--creds")
	expectNoRun(t, Options{URL: url, CredsFile: credentials(withoutJetStream)}, "enable JetStream")
}

func TestUnfitBrokersAreNamed(t *testing.T) {
	t.Parallel()
	expectNoRun(t, Options{URL: startServer(t, &server.Options{})}, "--jetstream")
	expectNoRun(t, Options{URL: startServer(t, &server.Options{JetStream: true, MaxPayload: 1 << 16})}, "max_payload")
	broker := listen(t)
	expectNoRun(t, Options{URL: broker.Address(), Replicas: 3}, "single server")
	expectRefusal(t, Options{Listen: strings.TrimPrefix(broker.Address(), "nats://")}, "listening on port")
	expectRefusal(t, Options{StoreDir: writeFile(t, nil)}, "starting the broker")
}

func expectNoRun(t *testing.T, o Options, want string) {
	t.Helper()
	if _, err := open(t, o).OpenRun(bounded(t), RunInfo{}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func startServer(t *testing.T, settings *server.Options) (url string) {
	settings.Host, settings.Port, settings.NoSigs, settings.StoreDir, settings.AuthTimeout = "127.0.0.1", server.RANDOM_PORT, true, t.TempDir(), 30
	s := must(server.NewServer(settings))
	s.Start()
	t.Cleanup(s.Shutdown)
	return s.ClientURL()
}

type identity struct {
	certificate       *x509.Certificate
	key               ed25519.PrivateKey
	certFile, keyFile string
}

func newAuthority(t *testing.T) identity { return identity{}.issue(t) }

// issue makes a certificate for loopback, or a new authority if the issuer is the zero identity.
func (issuer identity) issue(t *testing.T) identity {
	public, key, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: rand.Text()}, NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, BasicConstraintsValid: true, IsCA: issuer.key == nil,
	}
	if template.IsCA {
		issuer = identity{certificate: template, key: key}
	}
	der := must(x509.CreateCertificate(rand.Reader, template, issuer.certificate, public, issuer.key))
	return identity{
		certificate: must(x509.ParseCertificate(der)), key: key,
		certFile: writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})),
		keyFile:  writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})),
	}
}

func writeFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
