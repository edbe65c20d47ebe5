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

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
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

// newTLSRig gives a server that demands a client's certificate. That is cert.pem, with key.pem, and is its own authority.
func newTLSRig(t *testing.T, o server.Options, client ...nats.Option) *rig {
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
	o.TLSConfig, o.TLSVerify, o.TLSTimeout = both, true, 60
	r := newRig(t, o, append(client, nats.Secure(both))...)
	r.write("cert.pem", string(text))
	r.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	return r
}

func testTLS(t *testing.T) {
	r := newTLSRig(t, server.Options{})
	r.try("--tlscert=cert.pem NATS_KEY=key.pem NATS_CA=cert.pem", "is taken")
	r.try("--tlscert=cert.pem NATS_KEY=key.pem", "unknown authority")
	r.try("--tlscert=cert.pem NATS_KEY="+secret, "the file of --tlskey")
}

func testTLSFirst(t *testing.T) {
	r := newTLSRig(t, server.Options{TLSHandshakeFirst: true}, nats.TLSHandshakeFirst())
	const files = "--tlscert=cert.pem --tlskey=key.pem --tlsca=cert.pem"
	r.try(files+" --tlsfirst", "is taken")
	r.try(files, "cannot connect")
}

// An identity is a new key pair.
type identity struct {
	nkeys.KeyPair
	public string
	seed   []byte
}

func newIdentity(t *testing.T, kind nkeys.PrefixByte) (id identity) {
	var err error
	id.KeyPair, err = nkeys.CreatePair(kind)
	must(t, err)
	id.public, err = id.PublicKey()
	must(t, err)
	id.seed, err = id.Seed()
	must(t, err)
	return id
}

func testNKey(t *testing.T) {
	user := newIdentity(t, nkeys.PrefixByteUser)
	r := newRig(t, server.Options{Nkeys: []*server.NkeyUser{{Nkey: user.public}}, AuthTimeout: 60}, nats.Nkey(user.public, user.Sign))
	r.write("user.nk", string(user.seed))
	r.write("other.nk", string(newIdentity(t, nkeys.PrefixByteUser).seed))
	r.try("--nkey=user.nk", "is taken")
	r.try("--nkey=other.nk", "Authorization")
	r.try("", "Authorization")
}

func testCreds(t *testing.T) {
	operator := newIdentity(t, nkeys.PrefixByteOperator)
	system, shop, unknown := newIdentity(t, nkeys.PrefixByteAccount), newIdentity(t, nkeys.PrefixByteAccount), newIdentity(t, nkeys.PrefixByteAccount)
	sign := func(claims jwt.Claims, by identity) string {
		token, err := claims.Encode(by)
		must(t, err)
		return token
	}
	accounts, shopClaims := &server.MemAccResolver{}, jwt.NewAccountClaims(shop.public)
	shopClaims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	must(t, accounts.Store(shop.public, sign(shopClaims, operator)))
	must(t, accounts.Store(system.public, sign(jwt.NewAccountClaims(system.public), operator)))
	trusted, err := jwt.DecodeOperatorClaims(sign(jwt.NewOperatorClaims(operator.public), operator))
	must(t, err)
	user := newIdentity(t, nkeys.PrefixByteUser)
	r := newRig(t, server.Options{TrustedOperators: []*jwt.OperatorClaims{trusted}, AccountResolver: accounts, SystemAccount: system.public, AuthTimeout: 60},
		nats.UserJWTAndSeed(sign(jwt.NewUserClaims(user.public), shop), string(user.seed)))
	for name, account := range map[string]identity{"shop.creds": shop, "unknown.creds": unknown} {
		text, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(user.public), account), user.seed)
		must(t, err)
		r.write(name, string(text))
	}
	r.try("--creds=shop.creds", "is taken")
	r.try("--creds=unknown.creds", "Authorization")
	r.try("", "Authorization")
}
