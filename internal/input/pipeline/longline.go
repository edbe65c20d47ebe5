package pipeline

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// skipLongLine drops the chunk's text up to the next line, if a lenient follower has met a single line
// that is over the limit. Otherwise it would stop at that line in every run.
func (s *splitter) skipLongLine() bool {
	if !s.config.Plan.Lenient || !s.source.Follows() || s.isBinary() || bytes.IndexByte(s.chunk.text, '\n') >= 0 {
		return false
	}
	s.note(warning.Malformed.Warnf("this line is skipped, as it is longer than %s allows: %s", option.MaxRecord, record.Excerpt(s.chunk.text)).At(s.line))
	for {
		text := s.chunk.text
		if end := bytes.IndexByte(text, '\n') + 1; end > 0 {
			s.advance(text[:end])
			s.chunk.text = text[:copy(text, text[end:])]
			return true
		}
		s.advance(text)
		s.chunk.text = text[:0]
		if s.err != nil {
			return true
		}
		s.read()
	}
}
