//go:build unix

package workers

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

const secret = "s3same"

// try runs a worker with some variables and flags until it says something, and never the secret.
func (r *rig) try(settings, says string) {
	r.t.Helper()
	c := r.check("-f", "a", "--stream=S", "--subject=s.*", "--partitions=1", "--group=g", "--output=jsonl", "--lease=1s")
	for _, setting := range strings.Fields(settings) {
		if strings.HasPrefix(setting, "-") {
			c.Args = append(c.Args, setting)
		} else {
			c.Env = append(c.Env, setting)
		}
	}
	p := r.start(c)
	p.awaitSaying(says)
	_ = p.Process.Signal(syscall.SIGTERM) // unless it has exited
	if p.status() > 2 || strings.Contains(p.said()+p.printed(), secret) {
		r.t.Errorf("%s: %s", settings, p.said())
	}
}

func testAccess(t *testing.T) {
	r := newRig(t, server.Options{Username: "ann", Password: secret}, nats.UserInfo("ann", secret))
	host := r.server.Addr().String()
	r.write("nats/context/shop.json", fmt.Sprintf(`{"url":%q,"user":"ann","password":%q}`, r.url, secret))
	r.write("nats/context/empty.json", `{}`)
	for _, c := range [][2]string{
		{"NATS_USER=ann NATS_PASSWORD=" + secret, "is taken"},
		{"NATS_URL= --server=ann:" + secret + "@" + host, "is taken"},
		{"NATS_URL= NATS_CONTEXT=shop", "is taken"},
		{"NATS_URL= --context=shop --user=ann --password=not-" + secret, "Authorization"},
		{"NATS_URL=nats://bob:" + secret + "@" + host, "Authorization"},
		{"NATS_URL=nats://ann:%" + secret + "@" + host, "not a URL"},
		{"NATS_TOKEN=" + secret, "Authorization"},
		{"NATS_CREDS=" + secret, "the file of --creds"},
		{"NATS_NKEY=" + secret, "the file of --nkey"},
		{"NATS_URL=", "needs a server"},
		{"NATS_URL= --context=empty", "needs a server"},
		{"NATS_URL= --context=other", "unknown context"},
	} {
		r.try(c[0], c[1])
	}
	help := r.check("--help")
	help.Env = append(help.Env, "NATS_PASSWORD="+secret, "NATS_TOKEN="+secret, "NATS_URL="+secret)
	if text, err := help.CombinedOutput(); err != nil || strings.Contains(string(text), secret) {
		t.Errorf("%v: %s", err, text)
	}
}

func testTLS(t *testing.T) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(24 * time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	text, trusted := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), x509.NewCertPool()
	trusted.AppendCertsFromPEM(text)
	both := &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: private}},
		RootCAs:      trusted, ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert,
	}
	r := newRig(t, server.Options{TLSConfig: both, TLSVerify: true, TLSTimeout: 60}, nats.Secure(both))
	r.write("cert.pem", string(text))
	r.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	r.try("--tlscert=cert.pem NATS_KEY=key.pem NATS_CA=cert.pem", "is taken")
	r.try("--tlscert=cert.pem NATS_KEY=key.pem", "unknown authority")
	r.try("--tlscert=cert.pem NATS_KEY="+secret, "the file of --tlskey")
}
