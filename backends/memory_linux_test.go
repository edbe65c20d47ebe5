package backends_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

func TestMemoryIsFlat(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	for _, name := range []string{"native", "prolog", "chr"} {
		t.Run(name, func(t *testing.T) { staysFlat(t, backend(t, name), liveHeap) })
	}
	for _, name := range []string{"swipl", "swipl-chr", "gprolog"} {
		// The wrapper leaves the engine's process id beside itself.
		wrapper := script(t, fmt.Sprintf(`echo $$ > "$0.pid"; exec %s "$@"`, executables[name]))
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testenv.Tool(t, executables[name])
			b, err := backends.New(name, backends.Options{Path: wrapper})
			if err != nil {
				t.Fatal(err)
			}
			staysFlat(t, b, func() int { return resident(t, wrapper+".pid") })
		})
	}
}

// staysFlat compares memory after 40,000 cells and after 200,000. Every other
// cell stores a state, so a leak of two words per cell would show. The slow
// engines get a tenth of the cells, unless RULERUNNER_LONG is set.
func staysFlat(t *testing.T, b backends.Backend, memory func() int) {
	const allowed = 2 << 20
	batches := 200
	if os.Getenv("RULERUNNER_LONG") == "" && (strings.HasSuffix(b.Name(), "chr") || b.Name() == "gprolog") {
		batches /= 10
	}
	session, err := b.Start(t.Context(), compile(t, "F a"))
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	cells := make([]backends.Cell, 1000)
	for i := range cells {
		cells[i].Trace = i % (len(cells) / 2)
	}
	early := 0
	for i := range batches {
		if i == batches/5 {
			early = memory()
		}
		step(t, session, cells)
	}
	late := memory()
	t.Logf("%d KiB, then %d KiB", early>>10, late>>10)
	if late-early > allowed {
		t.Error("memory grows with the trace")
	}
}

func liveHeap() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func resident(t *testing.T, pidFile string) int {
	pid, err := os.ReadFile(pidFile)
	if err != nil {
		t.Fatal(err)
	}
	statm, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/statm")
	if err != nil {
		t.Fatal(err)
	}
	var total, pages int
	if _, err := fmt.Sscan(string(statm), &total, &pages); err != nil {
		t.Fatal(err)
	}
	return pages * os.Getpagesize()
}
