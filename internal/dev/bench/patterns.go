package main

// A pattern is one of the ten properties of Timescales (Dogan Ulus, RV 2019),
// with traces of the shape that it describes.
type pattern struct {
	name, columns string
	past, future  rule
	// episode appends rows that satisfy both forms, for the bounds a and b.
	episode func(t *signals, a, b int)
	// violation appends rows such that the future form fails in the first, and the past form in the last.
	violation func(t *signals, b int)
	// late is 1 if the future form's failure is certain only in the row after those, when time is up.
	late int
}

const (
	closes = "r & !q & (O q)"
	opens  = "q & !r & (F r)"
	// answered says that no s comes without its p, and that no p has waited too long.
	answered = "(!s | (O[a,b] p)) & !(!s S[b,inf] p)"
)

var patterns = []pattern{
	{
		name: "AbsentAQ", columns: "qp",
		past: rule{"O[0,b] q", "!p S q"}, future: rule{"q", "G[0,b] !p"},
		episode:   func(t *signals, _, b int) { t.add(1, "q").add(b, "").noise(b) },
		violation: func(t *signals, b int) { t.add(1, "q").add(b-1, "").add(1, "p") },
	},
	{
		name: "AbsentBR", columns: "pr",
		past: rule{"r", "H[0,b] !p"}, future: rule{"F[0,b] r", "!p U r"},
		episode:   func(t *signals, _, b int) { t.noise(b).add(b, "").add(1, "r") },
		violation: func(t *signals, b int) { t.add(1, "p").add(b-1, "").add(1, "r") },
	},
	{
		name: "AbsentBQR", columns: "qpr",
		past: rule{closes, "!p S[a,b] q"}, future: rule{opens, "!p U[a,b] r"},
		episode:   func(t *signals, a, b int) { t.add(1, "q").add(t.between(a, b-1), "").add(1, "r").noise(1) },
		violation: func(t *signals, b int) { t.add(1, "q").add(b-2, "").add(1, "p").add(1, "r") },
	},
	{
		name: "AlwaysAQ", columns: "qp",
		past: rule{"O[0,b] q", "p S q"}, future: rule{"q", "G[0,b] p"},
		episode:   func(t *signals, _, b int) { t.add(1, "qp").add(b, "p").noise(b) },
		violation: func(t *signals, b int) { t.add(1, "qp").add(b-1, "p").add(1, "") },
	},
	{
		name: "AlwaysBR", columns: "pr",
		past: rule{"r", "H[0,b] p"}, future: rule{"F[0,b] r", "p U r"},
		episode:   func(t *signals, _, b int) { t.noise(b).add(b, "p").add(1, "pr") },
		violation: func(t *signals, b int) { t.add(1, "").add(b-1, "p").add(1, "pr") },
	},
	{
		name: "AlwaysBQR", columns: "qpr",
		past: rule{closes, "p S[a,b] q"}, future: rule{opens, "p U[a,b] r"},
		episode:   func(t *signals, a, b int) { t.add(1, "qp").add(t.between(a, b-1), "p").add(1, "pr").add(1, "") },
		violation: func(t *signals, b int) { t.add(1, "qp").add(b-2, "p").add(1, "").add(1, "pr") },
	},
	{
		name: "RecurGLB", columns: "p",
		past: rule{then: "O[0,b] p"}, future: rule{then: "F[0,b] p"},
		episode: func(t *signals, _, b int) {
			if len(t.rows) > 0 {
				t.add(t.between(0, b-1), "")
			}
			t.add(1, "p")
		},
		violation: func(t *signals, b int) { t.add(b+1, "") },
		late:      1,
	},
	{
		name: "RecurBQR", columns: "qpr",
		past: rule{closes, "(O[0,b] (p | q)) S q"}, future: rule{opens, "(F[0,b] (p | r)) U r"},
		episode: func(t *signals, _, b int) {
			t.add(1, "q")
			for range t.between(1, 7) {
				t.add(t.between(0, b-1), "").add(1, "p")
			}
			t.add(t.between(0, b-1), "").add(1, "r").add(t.between(0, b-1), "")
		},
		violation: func(t *signals, b int) { t.add(1, "q").add(b, "").add(1, "r") },
	},
	{
		name: "RespondGLB", columns: "ps",
		past: rule{then: answered}, future: rule{"p", "F[a,b] s"},
		episode:   func(t *signals, a, b int) { t.add(1, "p").add(t.between(a, b-1), "").add(1, "s") },
		violation: func(t *signals, b int) { t.add(1, "p").add(b, "") },
		late:      1,
	},
	{
		name: "RespondBQR", columns: "qpsr",
		past: rule{closes, "(" + answered + ") S q"}, future: rule{opens, "(!p | (!r U[a,b] (s & !r))) U r"},
		episode: func(t *signals, a, b int) {
			t.add(1, "q").add(1, "")
			for range t.between(1, 7) {
				t.add(1, "p").add(t.between(a, b-1), "").add(1, "s").add(1, "")
			}
			t.add(1, "r")
		},
		violation: func(t *signals, b int) { t.add(1, "q").add(1, "p").add(b-1, "").add(1, "r") },
	},
}

// A failing trace is first violated near its end.
type failing struct {
	*signals
	// For the past and the future form: the first row in which it fails, and the row that makes that certain.
	fails, certain [2]int
}

// trace has a little over n rows.
func (p pattern) trace(n, bound int) failing {
	t := newSignals(p.columns)
	fill := func(n int) {
		for len(t.rows) < n {
			p.episode(t, lower(bound), bound)
		}
	}
	fill(n)
	first := len(t.rows)
	p.violation(t, bound)
	last := len(t.rows) - 1
	// The peers judge a row only when they have seen past its window.
	fill(last + bound + 2)
	return failing{t, [2]int{last, first}, [2]int{last, last + p.late}}
}
