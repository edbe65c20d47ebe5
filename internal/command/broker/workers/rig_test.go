//go:build unix

package workers

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/cli"
)

// TestMain lets the test's own executable be the command, or a server that can be killed.
func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "rulerunner":
		ctx, _ := signal.NotifyContext(context.Background(), syscall.SIGTERM)
		os.Exit(cli.Main(ctx, os.Args[1:], os.Stdout, os.Stderr))
	case "nats-server":
		o, err := server.ProcessConfigFile(os.Args[1])
		if err != nil {
			panic(err)
		}
		s := server.New(o) //nolint:staticcheck // a fault is a panic either way
		s.Start()
		s.WaitForShutdown()
	default:
		m.Run()
	}
}

// together runs tests side by side however few the cores, as they mostly wait.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	var running sync.WaitGroup
	for name, test := range tests {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// await ends a test that hangs. That is no measure of speed.
func await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// A rig is a server on loopback, and a directory for its workers.
type rig struct {
	t       testing.TB
	dir     string
	options server.Options
	server  *server.Server
	// running is its address, while it has one.
	running atomic.Pointer[string]
	url     string
	js      jetstream.JetStream
	// sent has the events that were published, as JSON Lines.
	sent []string
}

func emptyRig(t testing.TB) *rig {
	r := &rig{t: t, dir: t.TempDir()}
	self, err := os.Executable()
	must(t, err)
	must(t, os.Symlink(self, filepath.Join(r.dir, "rulerunner")))
	must(t, os.Symlink(self, filepath.Join(r.dir, "nats-server")))
	return r
}

func newRig(t testing.TB, o server.Options, client ...nats.Option) *rig {
	r := emptyRig(t)
	o.Host, o.Port, o.JetStream, o.StoreDir, o.NoSigs = "127.0.0.1", server.RANDOM_PORT, true, t.TempDir(), true
	r.options = o
	r.startServer()
	t.Cleanup(r.stopServer)
	r.connect(r.server.ClientURL(), client...)
	return r
}

func (r *rig) startServer() {
	var err error
	r.server, err = server.NewServer(r.options.Clone())
	must(r.t, err)
	r.server.Start()
	await(r.t, "the server is ready", func() bool { return r.server.ReadyForConnections(time.Second) })
	r.running.Store(new(r.server.Addr().String()))
}

func (r *rig) stopServer() {
	r.running.Store(nil)
	r.server.Shutdown()
	r.server.WaitForShutdown()
}

func (r *rig) connect(url string, options ...nats.Option) {
	conn, err := nats.Connect(url, append(options, nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond))...)
	must(r.t, err)
	r.t.Cleanup(conn.Close)
	r.url = url
	r.js, err = jetstream.New(conn, jetstream.WithPublishAsyncTimeout(5*time.Second))
	must(r.t, err)
}

// A process has its output in files, which can be read while it runs.
type process struct {
	*exec.Cmd
	t      testing.TB
	exited chan struct{}
}

// command has nothing of the user's own NATS settings.
func (r *rig) command(name string, args ...string) *exec.Cmd {
	c := exec.Command(name, args...)
	c.Dir, c.Env = r.dir, []string{"PATH=" + r.dir + ":" + os.Getenv("PATH"), "XDG_CONFIG_HOME=" + r.dir, "NATS_URL=" + r.url}
	return c
}

func (r *rig) start(c *exec.Cmd) *process {
	p := &process{c, r.t, make(chan struct{})}
	for _, to := range []*io.Writer{&c.Stdout, &c.Stderr} {
		file, err := os.CreateTemp(r.dir, "output")
		must(r.t, err)
		defer file.Close()
		*to = file
	}
	must(r.t, c.Start())
	go func() {
		_ = c.Wait()
		close(p.exited)
	}()
	r.t.Cleanup(func() {
		if p.kill(); r.t.Failed() {
			r.t.Logf("%s said:\n%s", c.Args, p.said())
		}
	})
	return p
}

func (r *rig) check(args ...string) *exec.Cmd {
	return r.command(filepath.Join(r.dir, "rulerunner"), append([]string{"check"}, args...)...)
}

// worker starts one on the stream ORDERS, with a short lease.
func (r *rig) worker(args ...string) *process {
	return r.start(r.check(append([]string{"--stream=ORDERS", "--subject=orders.*", "--group=g", "--publish=results", "--output=jsonl", "--lease=2s", "--metrics=0"}, args...)...))
}

func contents(w io.Writer) string {
	text, _ := os.ReadFile(w.(*os.File).Name())
	return string(text)
}

func (p *process) printed() string { return contents(p.Stdout) }
func (p *process) said() string    { return contents(p.Stderr) }

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) awaitSaying(text string) {
	p.t.Helper()
	await(p.t, "it says "+text, func() bool { return p.hasExited() || strings.Contains(p.said(), text) })
	if !strings.Contains(p.said(), text) {
		p.t.Fatalf("it has exited without saying %q", text)
	}
}

func (p *process) signal(s os.Signal) { must(p.t, p.Process.Signal(s)) }

func (p *process) kill() {
	_ = p.Process.Kill()
	<-p.exited
}

func (p *process) status() int {
	p.t.Helper()
	await(p.t, "it exits", p.hasExited)
	return p.ProcessState.ExitCode()
}

func (p *process) stop() int {
	p.signal(syscall.SIGTERM)
	return p.status()
}

// fails expects an error that says some things.
func (p *process) fails(texts ...string) {
	p.t.Helper()
	if status := p.status(); status != 2 {
		p.t.Errorf("the status is %d", status)
	}
	for _, text := range texts {
		p.awaitSaying(text)
	}
}

// metric returns -1 for one that is absent.
func (p *process) metric(name string) float64 {
	p.t.Helper()
	p.awaitSaying("/metrics\n")
	if p.hasExited() {
		p.t.Fatal("it has exited")
	}
	response, err := http.Get(regexp.MustCompile(`http://127\.0\.0\.1:\d+/metrics`).FindString(p.said()))
	must(p.t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(p.t, err)
	m := regexp.MustCompile(`(?m)^rulerunner_` + regexp.QuoteMeta(name) + ` (.*)$`).FindSubmatch(page)
	if m == nil {
		return -1
	}
	value, err := strconv.ParseFloat(string(m[1]), 64)
	must(p.t, err)
	return value
}

func (p *process) awaitMetric(name string, value float64) {
	p.t.Helper()
	await(p.t, fmt.Sprint(name, " is ", value), func() bool { return p.metric(name) == value })
}

// An event is a case id and a record.
type event struct{ id, record string }

func at(second int, id, name string) event {
	stamp := time.Date(2026, 1, 2, 10, 0, second, 0, time.UTC).Format(time.RFC3339)
	return event{id, fmt.Sprintf(`{"time":%q,"case":%q,"event":%q}`, stamp, id, name)}
}

// publish stores each event once and in order, also across an outage.
func (r *rig) publish(events ...event) {
	r.t.Helper()
	for _, e := range events {
		r.sent = append(r.sent, e.record)
		await(r.t, "an event is stored", func() bool {
			_, err := r.js.Publish(r.t.Context(), "orders."+e.id, []byte(e.record), jetstream.WithMsgID(strconv.Itoa(len(r.sent))))
			return err == nil
		})
	}
}

const resultStream = "rulerunner-g-results"

func (r *rig) count(stream string) int {
	s, err := r.js.Stream(r.t.Context(), stream)
	if err != nil {
		return 0
	}
	return int(s.CachedInfo().State.Msgs)
}

func (r *rig) awaitResults(n int) {
	r.t.Helper()
	await(r.t, fmt.Sprint("there are results: ", n), func() bool { return r.count(resultStream) >= n })
}

// results returns those of a stream, sorted.
func (r *rig) results(name string) (rows []string) {
	stream, err := r.js.Stream(r.t.Context(), name)
	must(r.t, err)
	for sequence := range stream.CachedInfo().State.LastSeq {
		m, err := stream.GetMsg(r.t.Context(), sequence+1)
		must(r.t, err)
		rows = append(rows, string(m.Data))
	}
	slices.Sort(rows)
	return rows
}

func (r *rig) write(name, text string) {
	path := filepath.Join(r.dir, name)
	must(r.t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(r.t, os.WriteFile(path, []byte(text), 0o600))
}

func (r *rig) expectResults(want ...string) {
	r.t.Helper()
	got := r.results(resultStream)
	if slices.Sort(want); !slices.Equal(got, want) {
		for _, row := range slices.Concat(got, want) {
			if !slices.Contains(got, row) || !slices.Contains(want, row) {
				r.t.Logf("published %t, wanted %t: %s", slices.Contains(got, row), slices.Contains(want, row), row)
			}
		}
		r.t.Errorf("got %d results, want %d", len(got), len(want))
	}
}
