package pipeline

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// skipLongLine drops the chunk's text up to the next line, if a lenient follower has met a single line
// that is over the limit. Otherwise it would stop at that line in every run.
func (c *cutter) skipLongLine() bool {
	if !c.config.Plan.Lenient || !c.source.Follows() || c.binary || bytes.IndexByte(c.job.text, '\n') >= 0 {
		return false
	}
	c.note(warning.Malformed.Warnf("this line is skipped, as it is longer than %s allows: %s", option.MaxRecord, record.Excerpt(c.job.text)).At(c.line))
	for {
		text := c.job.text
		if end := bytes.IndexByte(text, '\n') + 1; end > 0 {
			c.advance(text[:end])
			c.job.text = text[:copy(text, text[end:])]
			return true
		}
		c.advance(text)
		c.job.text = text[:0]
		if c.err != nil {
			return true
		}
		c.read()
	}
}
