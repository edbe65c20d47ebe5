package metrics

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// withHost puts a port that has no host on loopback. Going public takes a host, such as 0.0.0.0.
func withHost(address string) string {
	if port := strings.TrimPrefix(address, ":"); strings.Trim(port, "0123456789") == "" {
		return "127.0.0.1:" + port
	}
	return address
}

// Serve answers at the URL that it returns, until stop is called.
func (b *Board) Serve(address string) (url string, stop func(), err error) {
	listener, err := net.Listen("tcp", withHost(address))
	if err != nil {
		return "", nil, fmt.Errorf("--metrics: %w; give a free port, such as 9464, or a host and a port", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(b, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute}
	go server.Serve(listener) //nolint:errcheck // it tries again after any error that can pass
	return "http://" + listener.Addr().String() + "/metrics", func() { _ = server.Close() }, nil
}
