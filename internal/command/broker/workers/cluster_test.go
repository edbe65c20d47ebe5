//go:build unix

package workers

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
)

// freePorts returns addresses on loopback that nothing listened at a moment ago.
func freePorts(t *testing.T, n int) (addresses []string) {
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer listener.Close()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}

// It kills the node that leads the events, brings it back, and kills the one that leads the states.
func TestCluster(t *testing.T) {
	if os.Getenv("RULERUNNER_LONG") == "" {
		t.Skip("set RULERUNNER_LONG to run three servers")
	}
	r, ports, nodes := emptyRig(t), freePorts(t, 6), map[string]*process{}
	start := func(name string) { nodes[name] = r.start(r.command(filepath.Join(r.dir, "nats-server"), name+".conf")) }
	for i := range 3 {
		name := fmt.Sprint("n", i)
		r.write(name+".conf", fmt.Sprintf("server_name: %s\nlisten: %q\njetstream { store_dir: %s }\ncluster { name: c, listen: %q, routes: [\"nats://%s\"] }\n",
			name, ports[i], name, ports[3+i], strings.Join(ports[3:], `", "nats://`)))
		start(name)
	}
	r.connect(strings.Join(ports[:3], ","))
	await(t, "the cluster has formed", func() bool {
		_, err := r.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "PROBE", Replicas: 3})
		return err == nil
	})
	var killed string
	killLeader := func(name string) {
		await(t, name+" has a leader, and replicas that are up to date", func() bool {
			stream, err := r.js.Stream(t.Context(), name)
			if err != nil {
				return false
			}
			c := stream.CachedInfo().Cluster
			killed = c.Leader
			return killed != "" && len(c.Replicas) == 2 && c.Replicas[0].Current && c.Replicas[1].Current
		})
		nodes[killed].kill()
	}
	workers := r.shopWorkers(3, "--replicas=3")
	r.awaitShares(2, workers...)
	want := r.compare(4, workers[0],
		func() { killLeader("ORDERS") },
		func() { start(killed) },
		func() { killLeader("KV_rulerunner-g") },
		workers[2].kill)
	r.finish(want, workers[:2]...)
	t.Logf("%d events gave %d results", len(r.sent), len(want))
}
