package report

import (
	"sync"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// About is what a report that is handed on says of its run, besides the results.
type About struct {
	Version string
	Time    time.Time
	// Arguments are those of the command line, and Specs the files among them that have properties.
	Arguments, Specs []string
	// Where has the filters that chose the records.
	Where []string
	// Zone is nil if times are shown in UTC.
	Zone *time.Location
	// Numbers has the number of each property, among the Total that --property picks from.
	Numbers []int
	Total   int
	// Remarks fills as the run goes on, and is complete at Finish.
	Remarks *Remarks
}

// A RemarkKind says how much a remark matters.
type RemarkKind uint8

// The kinds. LeftOut is for a constraint that was not checked, with its place and why.
const (
	Warning RemarkKind = iota
	LeftOut
	Note
)

// Remarks are what a run has said on standard error. They are safe for several goroutines.
type Remarks struct {
	mu    sync.Mutex
	texts [Note + 1][]string
}

// Add does nothing to nil.
func (r *Remarks) Add(kind RemarkKind, text string) {
	if r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.texts[kind] = append(r.texts[kind], printable.Line(text))
	}
}

func (r *Remarks) of(kind RemarkKind) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.texts[kind]
}
