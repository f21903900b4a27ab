//go:build unix

package cluster

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

func TestOnlyTheTokenGetsIn(t *testing.T) {
	slow(t)
	const token = "correct-horse-battery"
	tokenFile := writeFile(t, []byte(token+"\r\n"))
	r, url := listeningRun(t, "FORKSWEEP_TOKEN="+token, "FORKSWEEP_LOG_LEVEL=trace")
	r.awaitSaying("FORKSWEEP_TOKEN=... forksweep worker")
	everyone := []*process{r.process}

	for _, env := range [][]string{nil, {"FORKSWEEP_TOKEN=" + token + "-staple"}} {
		worker, coordinator := forksweep(t, env, "worker", "--nats", url), startRun(t, env, sweep, "--nats", url).process
		for _, outsider := range []*process{worker, coordinator} {
			outsider.expectExit(1)
			outsider.awaitSaying("refused the credentials")
			everyone = append(everyone, outsider)
		}
	}
	careless := forksweep(t, nil, "worker", "--nats", strings.Replace(url, "://", "://"+token+"@", 1))
	careless.expectExit(2)
	careless.awaitSaying("process list")
	if done := r.progress().TasksDone; done > 0 {
		t.Fatalf("outsiders did %d tasks", done)
	}

	g := newGate(t)
	byFile := forksweep(t, g.env(), "worker", "--nats", url, "--slots", "1", "--token-file", tokenFile, "--log-level", "trace")
	byURL := forksweep(t, append(g.env(), "FORKSWEEP_NATS="+strings.Replace(url, "://", "://"+token+"@", 1)), "worker", "--slots", "1")
	eventually(t, "both insiders work", func() bool { return g.count("arrived") == 2 })
	g.open()
	r.expectSummary(undisturbed(t, sweep))

	for _, p := range append(everyone, careless, byFile, byURL) {
		if strings.Contains(p.said(), token) {
			t.Errorf("%v printed the token", p.cmd.Args[1:])
		}
	}
	check(t, filepath.WalkDir(r.dir, func(path string, _ os.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); strings.Contains(string(content), token) {
			t.Errorf("%s holds the token", path)
		}
		return err
	}))
}

func TestListeningBeyondLoopbackNeedsCredentials(t *testing.T) {
	t.Parallel()
	run, closed := slices.Concat([]string{"run", "--out", t.TempDir()}, sweep), loopback.Address(t)
	for _, c := range []struct {
		args []string
		mend string
	}{
		{[]string{"broker", "--listen", "0.0.0.0:0"}, "FORKSWEEP_TOKEN"},
		{slices.Concat(run, []string{"--listen", ":0"}), "FORKSWEEP_TOKEN"},
		{slices.Concat(run, []string{"--http", "0.0.0.0:0"}), "FORKSWEEP_HTTP_TOKEN"},
		{[]string{"worker", "--nats", closed, "--http", ":0"}, "FORKSWEEP_HTTP_TOKEN"},
		{[]string{"worker", "--nats", "tls://" + closed, "--http", ":0", "--token-file", writeFile(t, []byte("kept-under-tls"))}, "FORKSWEEP_HTTP_TOKEN"},
	} {
		p := forksweep(t, nil, c.args...)
		p.expectExit(2)
		p.expectSaid("anyone who can reach this machine", c.mend)
	}
}

func TestPagesBeyondLoopbackDemandTheToken(t *testing.T) {
	slow(t)
	const token, password = "for-the-workers", "for-the-scraper"
	everywhere := func(address string) string { return strings.TrimPrefix(address, "127.0.0.1") }
	env, address, page, probe := []string{"FORKSWEEP_TOKEN=" + token}, loopback.Address(t), loopback.Address(t), loopback.Address(t)
	r := startRun(t, env, sweep, "--slots", "0", "--listen", address, "--http", everywhere(page))
	w := startWorker(t, address, newGate(t), env[0], "FORKSWEEP_HTTP="+everywhere(probe), "FORKSWEEP_HTTP_TOKEN_FILE="+writeFile(t, []byte(password)))
	w.gate.await("arrived")

	awaitAnswer(t, "http://"+probe+"/healthz", "", http.StatusOK, "ok")
	for url, key := range map[string]string{page + "/": token, page + "/status": token, page + "/metrics": token, probe + "/metrics": password} {
		if body := awaitAnswer(t, "http://"+url, key, http.StatusOK, "."); strings.Contains(body, token) || strings.Contains(body, password) {
			t.Errorf("%s shows a secret", url)
		}
		for _, guess := range []string{"", token, password} {
			if status, _ := get(t, "http://"+url, guess); guess != key && status != http.StatusUnauthorized {
				t.Errorf("%s with the token %q: status %d", url, guess, status)
			}
		}
	}
	w.gate.open()
	r.expectSummary(undisturbed(t, sweep))
}

func TestOnlyACertificateGetsIn(t *testing.T) {
	slow(t)
	cert, key := selfSigned(t)
	otherCert, otherKey := selfSigned(t)
	address, ours := loopback.Address(t), []string{"--tls-ca", cert, "--tls-cert", cert, "--tls-key", key}
	r := startRun(t, nil, sweep, append([]string{"--slots", "0", "--listen", address}, ours...)...)
	r.awaitSaying("forksweep worker --nats tls://" + address + " --tls-ca")
	worker := []string{"worker", "--slots", "1", "--nats", "tls://" + address}
	for _, flags := range [][]string{{"--tls-ca", cert}, {"--tls-ca", cert, "--tls-cert", otherCert, "--tls-key", otherKey}} {
		outsider := forksweep(t, nil, slices.Concat(worker, flags)...)
		outsider.expectExit(1)
		outsider.expectSaid("tls")
	}
	forksweep(t, nil, slices.Concat(worker, ours)...)
	r.expectSummary(undisturbed(t, sweep))
}

// selfSigned makes a certificate for loopback that is its own authority.
func selfSigned(t *testing.T) (certFile, keyFile string) {
	public, key, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, BasicConstraintsValid: true, IsCA: true}
	template.Subject.CommonName = rand.Text()
	return writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, key))})),
		writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))}))
}

// documentedSubjects are those that docs/guides/cluster.md tells an administrator to allow.
var documentedSubjects = []string{"forksweep.>", "$JS.API.>", "$JS.ACK.>", "$JS.FC.>", "$O.>", "_INBOX.>"}

func TestCredentialsFileWithTheDocumentedRights(t *testing.T) {
	slow(t)
	operator, system, lab, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	systemClaims, labClaims := jwt.NewAccountClaims(must(system.PublicKey())), jwt.NewAccountClaims(must(lab.PublicKey()))
	labClaims.Limits.DiskStorage, labClaims.Limits.Streams, labClaims.Limits.Consumer = jwt.NoLimit, jwt.NoLimit, jwt.NoLimit
	userClaims := jwt.NewUserClaims(must(user.PublicKey()))
	userClaims.Pub.Allow, userClaims.Sub.Allow = documentedSubjects, documentedSubjects
	creds := writeFile(t, must(jwt.FormatUserConfig(must(userClaims.Encode(lab)), must(user.Seed()))))
	n := startNode(t, currentNATS, "lab", fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %[2]s: %q, %s: %q }",
		must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator)),
		systemClaims.Subject, must(systemClaims.Encode(operator)), labClaims.Subject, must(labClaims.Encode(operator))))

	forksweep(t, nil, "worker", "--nats", n.address).expectExit(1)
	w := forksweep(t, nil, "worker", "--nats", n.address, "--slots", "1", "--creds", creds)
	experiment := withMeasuredTimes(t, sweep)
	r := startRun(t, nil, experiment, "--slots", "0", "--nats", n.address, "--creds", creds)
	r.expectSummary(undisturbed(t, experiment))
	expectNoStreams(t, n.store)
	if strings.Contains(strings.ToLower(r.said()+w.said()), "permission") {
		t.Error("the documented rights are not enough")
	}
}

func withMeasuredTimes(t *testing.T, experiment []string) []string {
	return append([]string{"service=empirical(file=" + writeFile(t, []byte("ms\n1\n2\n2.5\n7\n")) + ", column=ms)"}, experiment...)
}

func writeFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, content, 0o600))
	return path
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
