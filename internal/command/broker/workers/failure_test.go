//go:build unix

package workers

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

func TestWorkers(t *testing.T) {
	together(t, map[string]func(*testing.T){
		"killed": testKilled, "paused": testPaused, "server restarted": testServerRestarted,
		"pause is no silence": testPauseIsNoSilence, "outage is no silence": testOutageIsNoSilence,
		"page": testPage, "sample": testSample, "unreadable": testUnreadable, "no partitions": testNoPartitions,
		"messages removed": testMessagesRemoved, "refusals": testRefusals, "access": testAccess, "TLS": testTLS,
		"metrics of a file": testMetricsOfAFile, "metrics of a pipe": testMetricsOfAPipe, "alerts": testAlerts,
		"odd events": testOddEvents, "large result": testLargeResult, "time of creation": testTimeOfCreation, "purge": testPurge,
		"expiry of the first messages": testFirstMessagesExpire, "source": testSource, "limits": testLimits, "bucket's age": testBucketAge,
		"old server": testOldServer, "detection": testDetection, "slow rule": testSlowRule,
		"creds": testCreds, "nkey": testNKey, "TLS first": testTLSFirst,
	})
}

// shop has ground and linear rules, and deadlines and silences that end cases. Its
// times are long, so that the seconds that a test waits make no event late.
var shop = []string{
	"-f", "G(order -> F[0,20m] pay)", "-f", "G(ship -> O pay)", "-f", "G(pay -> F ship)",
	"--end-when=close", "--end-after=2h", "--lateness=30m",
}

// lastCases is enough to put one in each partition.
const lastCases = 60

// shopEvents ends in events long after the rest, which move each clock past all others.
func shopEvents(seed uint64, n int) (events []event) {
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		id, name := fmt.Sprint("o", i/10+random.IntN(40)), []string{"order", "order", "pay", "pay", "pay", "ship", "ship", "close"}[random.IntN(8)]
		events = append(events, at(10*i+random.IntN(60), id, name))
	}
	for i := range lastCases {
		events = append(events, at(10*n+24*3600, fmt.Sprint("last", i), "wait"))
	}
	return events
}

// compare publishes events in rounds, with a mishap after each. The results must be those of a file.
func (r *rig) compare(seed uint64, first *process, mishaps ...func()) (want []string) {
	first.awaitSaying("is taken")
	events := shopEvents(seed, 300*(len(mishaps)+1))
	for i, mishap := range mishaps {
		before := r.count(resultStream)
		r.publish(events[300*i : 300*(i+1)]...)
		r.awaitResults(before + 1)
		mishap()
	}
	r.publish(events[300*len(mishaps):]...)

	r.write("ORDERS", strings.Join(r.sent, "\n")) // so that sources and lines agree too
	file := r.start(r.check(append(shop, "--output=jsonl", "ORDERS")...))
	if file.status() != 1 {
		r.t.Fatal("the file has no violation")
	}
	want = slices.DeleteFunc(strings.Split(strings.TrimSpace(file.printed()), "\n"), func(row string) bool { return strings.Contains(row, `"case":"last`) })
	r.awaitResults(len(want))
	return want
}

func (r *rig) shopWorkers(n int, more ...string) (workers []*process) {
	for range n {
		workers = append(workers, r.worker(slices.Concat(shop, more, []string{"--partitions=6"})...))
	}
	return workers
}

// awaitShares waits until each worker holds as many partitions.
func (r *rig) awaitShares(each float64, workers ...*process) {
	r.t.Helper()
	await(r.t, "the partitions are shared", func() bool {
		return !slices.ContainsFunc(workers, func(w *process) bool { return w.metric("partitions") != each })
	})
}

// finish lets the workers say all that they have to, and checks the results.
func (r *rig) finish(want []string, workers ...*process) {
	r.t.Helper()
	r.awaitShares(6/float64(len(workers)), workers...)
	for _, w := range workers {
		w.stop()
	}
	r.expectResults(want...)
}

func testKilled(t *testing.T) {
	r := newRig(t, server.Options{MaxPayload: 1024}) // which a state is larger than
	workers := r.shopWorkers(3)
	all := slices.Clone(workers)
	replace := func(i int) func() {
		return func() {
			workers[i].kill()
			workers[i] = r.shopWorkers(1)[0]
			all = append(all, workers[i])
		}
	}
	r.awaitShares(2, workers...)
	want := r.compare(1, workers[0], replace(0), replace(1), func() { replace(0)(); replace(1)(); replace(2)() }, replace(2))
	r.finish(want, workers...)
	var printed []string
	for _, w := range all {
		printed = append(printed, strings.Split(w.printed(), "\n")...)
	}
	slices.Sort(printed)
	printed = slices.Compact(printed)[1:]
	if !slices.Equal(printed, slices.Compact(want)) {
		t.Errorf("%d distinct results were printed, want %d", len(printed), len(want))
	}
}

func testPaused(t *testing.T) {
	r := newRig(t, server.Options{})
	workers := r.shopWorkers(2)
	r.awaitShares(3, workers...)
	want := r.compare(2, workers[0],
		func() { workers[0].signal(syscall.SIGSTOP) },
		func() { r.awaitShares(6, workers[1]) },
		func() {
			workers[0].signal(syscall.SIGCONT)
			workers[0].awaitSaying("taken up again")
		})
	r.finish(want, workers...)
}

func testServerRestarted(t *testing.T) {
	r := newRelayedRig(t)
	workers := r.shopWorkers(2)
	r.awaitShares(3, workers...)
	restart := func() {
		r.stopServer()
		r.startServer()
	}
	r.finish(r.compare(3, workers[0], restart, restart), workers...)
}

var hurried = []string{"-f", "G(order -> F[0,3s] pay)", "--end-when=pay", "--lateness=0s", "--partitions=1"}

const (
	paid   = `{"source":"ORDERS","case":"paid","property":"G(order -> F[0,3s] pay)","verdict":"satisfied","cell":2,"at_end":true,"line":%d}`
	unpaid = `{"source":"ORDERS","case":"unpaid","property":"G(order -> F[0,3s] pay)","verdict":"violated","cell":1,"at_end":false,"line":2,"deadline":"2026-01-02T10:00:03Z"}`
)

// order opens two cases, and keeps the clock from running until they are saved.
func (r *rig) order(w *process) {
	w.awaitSaying("is taken")
	r.publish(at(0, "paid", "order"), at(0, "unpaid", "order"))
	await(r.t, "the orders are saved", func() bool {
		r.publish(at(0, "other", "beat"))
		return w.metric("open_cases") >= 2
	})
}

// The paused worker sleeps through a payment, and through the deadline of that.
func testPauseIsNoSilence(t *testing.T) {
	r := newRig(t, server.Options{})
	stale := r.worker(hurried...)
	r.order(stale)
	stale.signal(syscall.SIGSTOP)
	r.publish(at(1, "paid", "pay"))
	successor := r.worker(hurried...)
	r.awaitResults(2)
	stale.signal(syscall.SIGCONT)
	stale.awaitSaying("taken up again")
	stale.stop()
	if status := successor.stop(); status != 1 {
		t.Errorf("the status is %d", status)
	}
	r.expectResults(fmt.Sprintf(paid, len(r.sent)), unpaid)
}

func testOutageIsNoSilence(t *testing.T) {
	r := newRelayedRig(t)
	w := r.worker(hurried...)
	r.order(w)
	r.stopServer()
	w.awaitSaying("connection to NATS is lost")
	time.Sleep(4 * time.Second) // the outage outlasts the deadline
	r.startServer()
	r.publish(at(1, "paid", "pay"))
	r.awaitResults(2)
	w.stop()
	r.expectResults(fmt.Sprintf(paid, len(r.sent)), unpaid)
}
