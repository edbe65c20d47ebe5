package runner_test

import (
	"math/rand/v2"
	"os"
	"runtime"
	"strconv"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Each trace keeps its property undecided, with something always pending.
func TestThoroughMemoryIsFlat(t *testing.T) {
	testenv.Thorough(t)
	events := 400_000
	if os.Getenv("RULERUNNER_LONG") != "" {
		events = 10_000_000
	}
	user := func(n int) string { return strconv.Itoa(n % 1000) }
	type fields = map[string]string
	for formula, next := range map[string]func(i int, r *rand.Rand) (string, fields){
		"G(request -> F[0,5s](response & reply_to == $id))": func(i int, _ *rand.Rand) (string, fields) {
			return []string{"request", "response"}[i%2], fields{"id": strconv.Itoa(i), "reply_to": strconv.Itoa(i - 401)}
		},
		"G(approve -> !O(submit & user == $user))": func(i int, r *rand.Rand) (string, fields) {
			return []string{"submit", "approve"}[i%2], fields{"user": user(2*r.IntN(500) + i%2)}
		},
		"G(read -> !(logout & user == $user) S (login & user == $user))": func(i int, _ *rand.Rand) (string, fields) {
			return []string{"login", "read", "logout"}[i/1000%3], fields{"user": user(i)}
		},
		"G(failed -> count[0,1m](failed & ip == $ip) < 5)": func(i int, _ *rand.Rand) (string, fields) {
			return "failed", fields{"ip": strconv.Itoa(i / 4)} // ever new ones
		},
		"G(distinct[0,1m](n, ip == $ip) < 5 & distinct[0,10s](n) < 2000 & min[0,10s](n) <= n + 0)": func(i int, _ *rand.Rand) (string, fields) {
			return "a", fields{"ip": strconv.Itoa(i / 4), "n": strconv.Itoa(i)}
		},
		"G(sum[1ns,1m](n, user == $user) >= 0 & avg(n) < 1 & max(n) < 1 & count[0,1m](a) / count(true) <= 1)": func(i int, r *rand.Rand) (string, fields) {
			return "a", fields{"user": user(i), "n": "0." + strconv.Itoa(r.IntN(1000))}
		},
		"G(a -> O(b & user != $user)  | !O b) & G !O(n > $n)": func(i int, _ *rand.Rand) (string, fields) {
			return []string{"a", "b"}[i%2], fields{"user": strconv.Itoa(i), "n": strconv.Itoa(i)}
		},
	} {
		for name, o := range map[string]runner.Options{"": {}, " with all and a clock": {Cases: runner.Cases{Lateness: 1e9}}} {
			t.Run(formula+name, func(t *testing.T) {
				r, random := runtest.New(t, grammar.MustParse(formula), o, observers.Wants{All: o.HasClock()}, true), rand.New(rand.NewPCG(1, 2))
				var b event.Batch
				var early int64
				for i := range events {
					label, fields := next(i, random)
					r.Packer.Add(&b, "", reference.Cell{Labels: []string{label}, Time: int64(i) * 10e6, Fields: fields}, false)
					if i%1000 == 999 {
						r.Must(r.Feed(&b))
						b.Reset()
					}
					if i == events/5 {
						early = liveHeap()
					}
				}
				// Less than a byte an event, in the short run.
				if late := liveHeap(); late-early > 300_000 || len(r.Results) > 0 {
					t.Errorf("memory went from %d to %d bytes, with the results %+v", early, late, r.Results)
				}
				runtime.KeepAlive(r)
			})
		}
	}
}
