package observe

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/warning"
)

// A Remark is something to tell the user. It is a note if it has no kind.
type Remark struct {
	Kind warning.Kind
	Text string
}

// A CountedWarning counts something that was passed over, and describes the first one.
type CountedWarning struct {
	Kind  warning.Kind
	What  string // follows the count, with %s for a plural's s
	Count int64
	Line  int64
	First string
}

func (t CountedWarning) String() string {
	if t.Count == 1 {
		return fmt.Sprintf("1 "+t.What+"%s", "", t.First)
	}
	where := ", the first on this line"
	if t.Line == 0 && t.First == "" {
		where = ""
	} else if t.Line == 0 {
		where = ", the first"
	}
	return fmt.Sprintf("%d "+t.What+"%s%s", t.Count, "s", where, t.First)
}

// Skips reports whether what is counted made no event.
func (t CountedWarning) Skips() bool {
	return t.Kind == warning.Skipped || t.Kind == warning.Unmatched || t.Kind == warning.Malformed && strings.HasSuffix(t.What, "skipped")
}

type warningKey struct {
	what  string
	field *field
}

// Count notes something that was passed over; see CountedWarning for what.
func (s *Sink) Count(kind warning.Kind, what string, line int64, example []byte) {
	s.countIn(nil, kind, what, line, example)
}

func (s *Sink) countIn(f *field, kind warning.Kind, what string, line int64, example []byte) {
	b := s.block
	i, known := s.warnings[warningKey{what, f}]
	if !known {
		i = len(b.Warnings)
		s.warnings[warningKey{what, f}] = i
		t := CountedWarning{Kind: kind, What: what, Line: line}
		if f != nil {
			t.What += strings.ReplaceAll(fmt.Sprintf(" in field %q", f.name), "%", "%%")
		}
		if len(example) > 0 {
			t.First = ": " + Excerpt(example)
		}
		b.Warnings = append(b.Warnings, t)
	}
	b.Warnings[i].Count++
}
