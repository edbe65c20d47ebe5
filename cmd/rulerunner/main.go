// Rulerunner checks logs and live streams against properties in finite-trace
// LTL. Run it with --help for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
	_ "time/tzdata" // for --zone where the system has no zones; here, so that the library's users need not carry it

	"github.com/rulerunner/rulerunner/internal/command/cli"
	_ "github.com/rulerunner/rulerunner/parquet"
)

// sameRequest is how soon after the first a signal is no second request. GNU timeout signals
// the process, and then its group.
const sameRequest = time.Second

func main() {
	// These never kill, so engines and files are cleaned up. A closed pipe is then a
	// write error, and a closing terminal may hang up more than once.
	harmless := []os.Signal{syscall.SIGPIPE}
	interrupts := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		harmless, interrupts = append(harmless, syscall.SIGHUP), append(interrupts, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), interrupts...)
	context.AfterFunc(ctx, func() { time.AfterFunc(sameRequest, stop) }) // a later signal kills at once
	signal.Notify(make(chan os.Signal, 1), harmless...)
	os.Exit(cli.Main(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
