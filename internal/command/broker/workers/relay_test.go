//go:build unix

package workers

import (
	"io"
	"net"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// newRelayedRig gives a server that can be restarted. Its clients come through a
// port that stays open, as any process may take one that is free for a moment.
func newRelayedRig(t *testing.T) *rig {
	r := newRig(t, server.Options{})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go r.relay(client)
		}
	}()
	r.js.Conn().Close()
	r.connect("nats://" + listener.Addr().String())
	return r
}

func (r *rig) relay(client net.Conn) {
	defer client.Close()
	s := r.running.Load()
	if s == nil {
		return
	}
	conn, err := net.Dial("tcp", *s)
	if err != nil {
		return
	}
	go func() {
		defer conn.Close()
		_, _ = io.Copy(conn, client)
	}()
	_, _ = io.Copy(client, conn)
}
