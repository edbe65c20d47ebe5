// Package rulerunner checks events against properties in finite-trace LTL.
//
// A [Spec] is some properties. It checks a whole log with [Spec.Check], a
// test's logging with [Spec.Expect], and a running service with a [Checker],
// which takes events as maps, as JSON or from slog:
//
//	spec := rulerunner.MustParseSpec(`G(request -> F[0,5s](response & id == $id))`)
//	checker, err := spec.NewChecker(rulerunner.Options{All: true, Lateness: time.Second}, alert)
//	slog.SetDefault(slog.New(checker.Handler(slog.NewJSONHandler(os.Stdout, nil))))
//
// A [Property] and its [Monitor] are the bare engine, for one trace whose
// observations the caller has worked out. A step takes nanoseconds:
//
//	monitor := rulerunner.MustCompile("G(request -> F response)").NewMonitor()
//	monitor.Step("request")  // PresumablyViolated
//	monitor.Step("response") // PresumablySatisfied
//
// The packages below this one are its stages: grammar reads formulas, translate
// makes Horn rules of them, native and backends run those, trace reads logs,
// and conformance holds an engine to the definition of the logic.
package rulerunner
