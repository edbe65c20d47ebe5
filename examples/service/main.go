// Service sells seats over HTTP, and monitors itself through its own logging:
// each promise that it breaks becomes an error in that log.
//
//	go run ./examples/service
//	curl -X POST 'localhost:8080/buy?seat=7A'
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner"
)

//go:embed promises.ltl
var promises string

type shop struct {
	log      *slog.Logger
	requests atomic.Int64
	sold     sync.Map
}

func (s *shop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	log, seat := s.log.With("id", s.requests.Add(1)), r.FormValue("seat")
	log.Info("request", "seat", seat)
	status := http.StatusConflict
	if _, taken := s.sold.LoadOrStore(seat, true); !taken {
		log.Info("sold", "seat", seat)
		status = http.StatusCreated
	}
	w.WriteHeader(status)
	log.Info("response", "status", status)
}

func serve(ctx context.Context, address string) error {
	out := slog.NewJSONHandler(os.Stderr, nil)
	// Lateness gives the checker a clock, so a request that hangs is reported while it does.
	options := rulerunner.Options{All: true, Lateness: 100 * time.Millisecond, OpenEnded: true}
	checker, err := rulerunner.MustParseSpec(promises).NewChecker(options, func(r rulerunner.Result) {
		if r.Verdict == rulerunner.Violated {
			slog.New(out).Error("promise broken", "result", r)
		}
	})
	if err != nil {
		return err
	}
	server := &http.Server{Addr: address, Handler: &shop{log: slog.New(checker.Handler(out))}, ReadHeaderTimeout: time.Second}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	err = server.ListenAndServe()
	if errors.Is(err, http.ErrServerClosed) {
		err = nil
	}
	return errors.Join(err, checker.Close())
}

func main() {
	address := flag.String("listen", "localhost:8080", "where to serve")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := serve(ctx, *address)
	stop()
	if err != nil {
		slog.Error("stopped", "error", err)
		os.Exit(1)
	}
}
