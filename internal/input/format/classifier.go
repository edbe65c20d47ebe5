package format

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A classifier is the XES classifier that the option Event names, if it names one. It
// calls an event by the values of its keys, joined by +.
type classifier struct {
	line   int64
	keys   []string
	values [][]byte
	seen   []bool
	joined []byte
}

var classifierKey = lazy.Regexp(`'[^']*'|\S+`)

// adopt takes the keys of the classifier that t declares.
func (c *classifier) adopt(t *tag, line int64, globals map[string]bool) {
	const mostWords = 100
	*c = classifier{line: line}
	for words := classifierKey().FindAllString(t.attribute("keys"), mostWords); len(words) > 0; {
		// Older files do not quote a key with spaces, but do declare it global.
		n := len(words)
		for n > 1 && !globals[strings.Join(words[:n], " ")] {
			n--
		}
		c.keys, words = append(c.keys, strings.Trim(strings.Join(words[:n], " "), "'")), words[n:]
	}
	c.values, c.seen = make([][]byte, len(c.keys)), make([]bool, len(c.keys))
}

func (c *classifier) reset() {
	for i := range c.values {
		c.values[i] = c.values[i][:0]
	}
}

func (c *classifier) set(key, text []byte) {
	for i, k := range c.keys {
		if k == string(key) {
			c.values[i], c.seen[i] = append(c.values[i][:0], value.Clean(text)...), true
		}
	}
}

// join returns the event's name, or nil.
func (c *classifier) join() []byte {
	c.joined = c.joined[:0]
	for _, text := range c.values {
		c.joined = append(append(c.joined, text...), '+')
	}
	if len(c.joined) == len(c.values) {
		return nil
	}
	return c.joined[:len(c.joined)-1]
}

// check returns a problem if no event had one of the keys.
func (c *classifier) check(name string) *record.Problem {
	i := slices.Index(c.seen, false)
	if i < 0 {
		return nil
	}
	return record.Problemf(c.line, "the classifier %q has the key %s, which no event has; give %s a field instead", name, record.Quote(c.keys[i]), option.Event)
}
