package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/broker"
	"github.com/rulerunner/rulerunner/internal/command/broker/jetstream"
)

type streamFlags struct {
	Stream     string   `placeholder:"NAME" help:"Read the events of this stream."`
	Group      string   `placeholder:"NAME" help:"Workers of one group share the stream's partitions and their saved state."`
	Publish    string   `placeholder:"SUBJECT" help:"Publish each result to this subject, once."`
	Subject    string   `placeholder:"PATTERN" help:"Make the stream if there is none. The first * is the case id, as in 'orders.*'."`
	Partitions positive `placeholder:"N" help:"How many a new stream gets (default 12)."`
	Replicas   positive `placeholder:"N" help:"How many servers keep a new stream (default 1)."`
	Lease      *period  `placeholder:"TIME" help:"How long a worker may be silent before others take over (default 5s)."`

	// The environment is read by hand, so that it has no effect without --stream.
	Server   string `short:"s" placeholder:"URL" help:"The NATS servers, with commas between them (NATS_URL)."`
	Context  string `placeholder:"NAME" help:"A context of the nats command (NATS_CONTEXT)."`
	User     string `placeholder:"NAME" help:"A user name (NATS_USER)."`
	Password string `placeholder:"TEXT" help:"Its password. The environment hides it better (NATS_PASSWORD)."`
	Token    string `placeholder:"TEXT" help:"A token (NATS_TOKEN)."`
	Creds    string `placeholder:"FILE" help:"A user's credentials (NATS_CREDS)."`
	NKey     string `name:"nkey" placeholder:"FILE" help:"A user's NKey seed (NATS_NKEY)."`
	TLSCert  string `name:"tlscert" placeholder:"FILE" help:"A client certificate (NATS_CERT)."`
	TLSKey   string `name:"tlskey" placeholder:"FILE" help:"Its private key (NATS_KEY)."`
	TLSCA    string `name:"tlsca" placeholder:"FILE" help:"The certificate authorities to trust (NATS_CA)."`
	TLSFirst bool   `name:"tlsfirst" help:"Begin with the TLS handshake."`
	JSDomain string `name:"js-domain" placeholder:"NAME" help:"The JetStream domain."`
}

const (
	defaultLease  = 5 * time.Second
	shortestLease = time.Second
)

func (f streamFlags) given() bool { return f != streamFlags{} }

func (f streamFlags) access() jetstream.Access {
	or := func(flag, variable string) string { return cmp.Or(flag, os.Getenv(variable)) }
	return jetstream.Access{
		Server: or(f.Server, "NATS_URL"), Context: or(f.Context, "NATS_CONTEXT"),
		User: or(f.User, "NATS_USER"), Password: or(f.Password, "NATS_PASSWORD"), Token: or(f.Token, "NATS_TOKEN"),
		Creds: or(f.Creds, "NATS_CREDS"), NKey: or(f.NKey, "NATS_NKEY"),
		Cert: or(f.TLSCert, "NATS_CERT"), Key: or(f.TLSKey, "NATS_KEY"), CA: or(f.TLSCA, "NATS_CA"),
		TLSFirst: f.TLSFirst, Domain: f.JSDomain,
	}
}

// checkStreamFlags refuses what a worker cannot do.
func (c *monitorFlags) checkStreamFlags(j *job) error {
	f, i := c.NATS, c.Input
	switch {
	case f.Stream == "":
		return errors.New("the flags for NATS need a stream to read; name it with --stream")
	case f.Group == "":
		return errors.New("--stream needs --group, the name that its state is saved under; give each spec its own")
	case c.given() || c.Live.Follow || i.Merge:
		return errors.New("--stream is the whole input; leave out the files, --trace, --follow and --merge")
	case c.State != "":
		return errors.New("a worker keeps its state on the server; leave out --state")
	case j.output != "jsonl" && (f.Publish == "" || j.output != "text"):
		return errors.New("the results of a stream are JSON Lines; give --output jsonl to print them, or --publish SUBJECT")
	case c.Out != "":
		return errors.New("a worker has only some of the results, so -o is not for --stream; use --publish, or redirect standard output")
	case j.FailFast || i.Strict:
		return errors.New("a worker does not end by itself; leave out --fail-fast and --strict")
	case i.Format != "" && i.Format != "jsonl" && i.Format != "json" || i.Records != "" || i.Columns != nil:
		return errors.New("each message is one record of JSON; leave out --format, --records and --columns")
	case f.Lease != nil && time.Duration(*f.Lease) < shortestLease:
		return errors.New("--lease takes a time of 1s or more")
	}
	return nil
}

// work runs a job as one of the workers on a stream, until a signal.
func (c *monitorFlags) work(s *session, j *job) (err error) {
	if err := c.checkStreamFlags(j); err != nil {
		return err
	}
	f, lease := c.NATS, defaultLease
	if f.Lease != nil {
		lease = time.Duration(*f.Lease)
	}
	w := &broker.Worker{
		Stream: f.Stream, Group: f.Group, Running: j.Options, Descriptions: s.descriptions, Wants: j.wants, Reading: j.input.Options,
		Only: verdictsOf(c.Only), AcceptLost: slices.Contains(s.accepted, warning.Lost), Settle: lease / 2, Notify: s.notify,
	}
	if j.output == "jsonl" {
		w.Out = s.stdout
	}
	var stop func()
	w.Board, stop, err = s.serveMetrics(c.Metrics, j, true)
	if err != nil {
		return err
	}
	defer stop()
	group, err := jetstream.Join(s.ctx, jetstream.Options{
		Access: f.access(), Stream: f.Stream, Group: f.Group, Publish: f.Publish,
		Subject: f.Subject, Partitions: int(f.Partitions), Replicas: int(f.Replicas), Lease: lease, Clock: j.HasClock(),
		AcceptChanged: slices.Contains(s.accepted, warning.Changed),

		Lost: func(text string) { w.Say(warning.Lost.Warnf("%s: %s", f.Stream, text)) },
		Note: func(text string) { w.Say(warning.Notef("%s", text)) },
		Warn: func(text string) { w.Say(warning.Outage.Warnf("%s", text)) },
	})
	if err != nil {
		return err
	}
	defer group.Close()
	if group.Partitioned() && j.input.Options.NoCase {
		return errors.New("--no-case needs all events in one order, and this stream has partitions; use a stream without them")
	}
	err = w.Run(s.ctx, group)
	s.violated = w.Violated()
	if s.ctx.Err() != nil && errors.Is(err, context.Cause(s.ctx)) {
		return errInterrupted
	}
	return err
}
