package format

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A classifier is the XES classifier that --event names, if it names one. It
// calls an event by the values of its keys, joined by +.
type classifier struct {
	line   int64
	keys   []string
	values [][]byte
	seen   []bool
	joined []byte
}

var classifierKey = lazy.Regexp(`'[^']*'|\S+`)

// offer adopts the classifier that t declares, if it is the one asked for.
func (c *classifier) offer(sink *observe.Sink, t *tag, line int64, globals map[string]bool) {
	name := t.attribute("name")
	sink.Key([]byte(name)) // which makes it a name that the input has
	if event := sink.Plan().Event; event == "" || value.Fold(name) != value.Fold(event) {
		return
	}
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

// check fails the sink if no event had one of the keys.
func (c *classifier) check(sink *observe.Sink) {
	if i := slices.Index(c.seen, false); i >= 0 {
		sink.Failf(c.line, "the classifier %q has the key %s, which no event has; give --event a field instead",
			sink.Plan().Event, observe.Quote([]byte(c.keys[i])))
	}
}
