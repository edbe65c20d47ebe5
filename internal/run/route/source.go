package route

import "github.com/rulerunner/rulerunner/internal/base/event"

// A Source is where some cases come from.
type Source struct {
	Name string
	// Live says that the source may be slow to go on, and may never end.
	Live bool
}

// Sources finds the input that a line of a batch is from.
type Sources struct {
	schema  *event.Schema
	current *Source
	// merged has, by name, the inputs that the current source is merged from.
	merged map[string]*Source
}

// NewSources returns the sources of a run whose batches have the given schema.
func NewSources(schema *event.Schema) *Sources {
	return &Sources{schema: schema, merged: map[string]*Source{}}
}

// Begin makes a source the current one.
func (s *Sources) Begin(source Source) {
	s.current = &source
	for _, name := range s.schema.Merged {
		s.merged[name] = &Source{name, source.Live}
	}
}

// Current returns the source that is being read, or nil before the first.
func (s *Sources) Current() *Source { return s.current }

// Locate returns the input and the line that a line of a batch, or of a refusal, stands for.
func (s *Sources) Locate(line int64) (*Source, int64) {
	if s.schema.Merged == nil || line == 0 {
		return s.current, line
	}
	name, line := s.schema.Locate(line)
	return s.merged[name], line
}
