package backends_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/translate"
)

var measuredEngines = []string{"native", "prolog", "chr", "swipl", "swipl-chr", "gprolog"}

const (
	cellsPerBatch = 1000
	warmUpBatches = 12
	// measuredBatches turn a leak of two words per cell into 500 KiB. That stands
	// out from the steps of up to 150 KiB in which resident memory follows a leak.
	measuredBatches = 32
	// allowedPerCell is half of that leak, in bytes.
	allowedPerCell = 8

	untimed = "F a"
)

// With RULERUNNER_LONG set, each engine gets 200,000 cells.
func TestMemoryIsFlat(t *testing.T) {
	batches := measuredBatches
	if os.Getenv("RULERUNNER_LONG") != "" {
		batches = 200 - warmUpBatches
	}
	forEachEngine(t, func(t *testing.T, name string) {
		if !staysFlat(t, startMeasured(t, name, untimed, false), batches) {
			t.Error("memory grows with the trace")
		}
	})
}

func TestThoroughMemoryIsFlatWithDeadlines(t *testing.T) {
	testenv.Thorough(t)
	forEachEngine(t, func(t *testing.T, name string) {
		if !staysFlat(t, startMeasured(t, name, answerInTime, false), measuredBatches) {
			t.Error("memory grows with the trace")
		}
	})
}

func TestLeakOfTwoWordsPerCellShows(t *testing.T) {
	forEachEngine(t, func(t *testing.T, name string) {
		if staysFlat(t, startMeasured(t, name, untimed, true), measuredBatches) {
			t.Error("it passes for flat")
		}
	})
}

func forEachEngine(t *testing.T, test func(t *testing.T, name string)) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	for _, name := range measuredEngines {
		t.Run(name, func(t *testing.T) {
			if executables[name] != "" { // the others share this process's heap
				t.Parallel()
			}
			test(t, name)
		})
	}
}

// staysFlat warms an engine up, and reports whether its memory then stays flat
// over that many batches. Every other cell stores a state.
func staysFlat(t *testing.T, e measuredEngine, batches int) bool {
	const traces = cellsPerBatch / 2
	cells, sent := make([]backends.Event, cellsPerBatch), 0
	memoryAfter := func(batches int) int {
		for range batches {
			for i := range cells {
				if e.timed {
					cells[i] = answeredInTime(sent / traces)
				}
				cells[i].Trace, sent = i%traces, sent+1
			}
			if stepEvents(t, e.session, cells)[len(cells)-1].Certain() {
				t.Fatal("the trace decided the formula")
			}
		}
		return e.memory()
	}
	if e.timed { // its states differ in size, and GNU Prolog's heap takes longer to settle
		memoryAfter(2 * warmUpBatches)
	}
	before := memoryAfter(warmUpBatches)
	after := memoryAfter(batches)
	runtime.KeepAlive(e.session) // or its leak would be collected before the last reading
	runtime.KeepAlive(cells)
	perCell := float64(after-before) / float64(batches*cellsPerBatch)
	t.Logf("%d KiB, then %d KiB: %.1f bytes per cell", before>>10, after>>10, perCell)
	return perCell <= allowedPerCell
}

type measuredEngine struct {
	session backends.LinearSession
	memory  func() int
	timed   bool
}

// Each of these goals makes a driver keep two words for each cell of a request.
var leakingGoals = map[string]string{
	"gprolog": "assertz(leak(Verdicts))",
	"swipl":   `length(Verdicts, Cells), Bytes is 16 * Cells, format(string(Text), "~*c", [Bytes, 120]), assertz(leak(Text))`,
}

func startMeasured(t *testing.T, name, formula string, leaks bool) measuredEngine {
	executable, rules := executables[name], rulesOf(t, formula)
	timed := rules[0].Linear != nil
	if executable == "" {
		session := startLinear(t, name, rules)
		if leaks {
			session = &leakingSession{LinearSession: session}
		}
		return measuredEngine{session, liveHeap, timed}
	}

	testenv.Tool(t, executable)
	command := executable
	if executable == "swipl" {
		// Its collector's thread lags by chance, and that moves memory by more than a leak does.
		command += " --threads=false"
	}
	// The wrapper leaves the engine's process id beside itself.
	body := fmt.Sprintf(`exec sh -c 'echo $$ > "$0.pid"; exec %s "$@"' "$0" "$@"`, command)
	if leaks {
		body = fmt.Sprintf(`{ sed -u 's/write(Verdicts),/& %s,/; /^end_of_file/q'; cat; } | %s`, leakingGoals[executable], body)
	}
	wrapper := script(t, body)
	b, err := backends.New(name, backends.Options{Path: wrapper})
	if err != nil {
		t.Fatal(err)
	}
	session, err := b.(backends.LinearBackend).StartLinear(t.Context(), rules)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return measuredEngine{session, func() int { return resident(t, wrapper+".pid") }, timed}
}

// A leakingSession keeps two words for each cell.
type leakingSession struct {
	backends.LinearSession
	kept [][2]uint64
}

func (s *leakingSession) StepEvents(cells []backends.Event) ([]translate.Verdict, error) {
	s.kept = append(s.kept, make([][2]uint64, len(cells))...)
	return s.LinearSession.StepEvents(cells)
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // a sync.Pool takes two to empty
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// resident reads smaps_rollup, which counts each page, where statm is an estimate.
func resident(t *testing.T, pidFile string) int {
	pid, err := os.ReadFile(pidFile)
	if err != nil {
		t.Fatal(err)
	}
	rollup, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/smaps_rollup")
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(rollup), "\nAnonymous:")
	var kibibytes int
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		t.Fatal(err)
	}
	return kibibytes << 10
}
