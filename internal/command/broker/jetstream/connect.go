package jetstream

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	api "github.com/nats-io/nats.go/jetstream"
	"github.com/synadia-io/orbit.go/natscontext"
)

// Access says how to reach the servers, as the nats command's flags of these names
// do. What is given here overrides the context.
type Access struct {
	Server, Context       string
	User, Password, Token string
	Creds, NKey           string
	Cert, Key, CA         string
	TLSFirst              bool
	Domain                string
}

// patience is how long the server has to answer a request.
const patience = 5 * time.Second

var errNoServer = errors.New("--stream needs a server; name it with --server or NATS_URL, or a context of the nats command with --context")

// connect gives a connection that reconnects for as long as it is open.
func (a Access) connect(more ...nats.Option) (api.JetStream, error) {
	// Nothing is buffered during an outage: it would be stale when it was sent.
	options := append(more, a.apply, nats.Name("rulerunner"), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond),
		nats.ReconnectBufSize(-1), nats.PingInterval(patience), nats.NoCallbacksAfterClientClose())
	var conn *nats.Conn
	var settings natscontext.Settings
	var err error
	if a.Server != "" && a.Context == "" { // the selected context's credentials are for another server
		conn, err = nats.Connect(a.Server, options...)
	} else {
		conn, settings, err = natscontext.Connect(a.Context, options...)
	}
	if errors.Is(err, errNoServer) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %s; check the server's address and the credentials", a.redact(err))
	}
	timeouts := []api.JetStreamOpt{api.WithDefaultTimeout(patience), api.WithPublishAsyncTimeout(patience)}
	switch {
	case a.Domain != "":
		return api.NewWithDomain(conn, a.Domain, timeouts...)
	case settings.JSDomain != "":
		return api.NewWithDomain(conn, settings.JSDomain, timeouts...)
	case settings.JSAPIPrefix != "":
		return api.NewWithAPIPrefix(conn, settings.JSAPIPrefix, timeouts...)
	}
	return api.New(conn, timeouts...)
}

// apply comes after the options of a context.
func (a Access) apply(o *nats.Options) error {
	if a.Server != "" {
		o.Servers = strings.FieldsFunc(a.Server, func(r rune) bool { return r == ',' || r == ' ' })
	}
	if len(o.Servers) == 0 { // the library would choose one
		return errNoServer
	}
	for _, server := range o.Servers {
		if !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		// The library's error would quote it. With an @ after the host, part of a password was taken for that.
		if u, err := url.Parse(server); err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return errors.New("an address is not a URL such as nats://host:4222, with any password in it percent-encoded")
		}
	}
	options, err := a.credentials()
	if err != nil {
		return err
	}
	if a.User+a.Token+a.Creds+a.NKey != "" {
		o.User, o.Password, o.Token, o.Nkey, o.UserJWT, o.SignatureCB = "", "", "", "", nil, nil
	}
	for _, option := range options {
		if err := option(o); err != nil {
			return err
		}
	}
	return nil
}

func (a Access) credentials() (options []nats.Option, err error) {
	switch {
	case a.User != "" && a.Password != "":
		options = append(options, nats.UserInfo(a.User, a.Password))
	case a.User != "": // as for the nats command, a user alone is a token
		options = append(options, nats.Token(a.User))
	case a.Token != "":
		options = append(options, nats.Token(a.Token))
	case a.Password != "": // for the user of a context
		options = append(options, func(o *nats.Options) error { o.Password = a.Password; return nil })
	}
	if a.Creds != "" {
		options = append(options, nats.UserCredentials(a.Creds))
	} else if a.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(a.NKey)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	if (a.Cert == "") != (a.Key == "") {
		return nil, errors.New("--tlscert and --tlskey go together")
	} else if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.TLSFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	return options, nil
}

// redact words an error without the names of the files of secrets, as people do
// give the secret itself in the place of its file.
func (a Access) redact(err error) string {
	text := err.Error()
	for flag, value := range map[string]string{"--creds": a.Creds, "--nkey": a.NKey, "--tlskey": a.Key} {
		if value != "" {
			text = strings.NewReplacer(value, "the file of "+flag, fmt.Sprintf("%q", value), "the file of "+flag).Replace(text)
		}
	}
	return strings.TrimPrefix(text, "nats: ")
}
