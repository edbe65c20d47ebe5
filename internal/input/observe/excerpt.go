package observe

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// The sizes of an excerpt, in bytes. A record of up to longestText is kept whole. The excerpt of a
// longer record has its head, and a few passages that the properties read, with some context.
const (
	longestText    = 200
	headSize       = 50
	longestPassage = 80
	contextSize    = 20
	mostPassages   = 4
)

// An excerpter shortens the text of a record to what the properties read of it.
type excerpter struct {
	schema   *event.Schema
	searches []search

	passages []passage
	// absent has the values that the text spells in another way, as field=value.
	absent  []byte
	excerpt []byte
}

// A search finds what makes an observation hold, or makes a negative observation fail.
type search struct {
	pattern  *regexp.Regexp
	field    string
	bit      int
	negative bool
}

// A passage is the range text[from:to].
type passage struct{ from, to int }

func newExcerpter(schema *event.Schema) *excerpter {
	x := &excerpter{schema: schema}
	for bit, o := range schema.Observations {
		if pattern, err := regexp.Compile(patternOf(o)); err == nil && pattern.String() != "" {
			negative := strings.HasPrefix(string(o.Comparator), "not") || o.Comparator == grammar.NotMatches
			x.searches = append(x.searches, search{pattern, o.Name, bit, negative})
		}
	}
	return x
}

// patternOf returns a regular expression for the text that an observation looks for. It
// returns "" for a comparison of a whole value, as that value is shown anyway.
func patternOf(o grammar.Observation) string {
	var choices []string
	for _, v := range o.Values {
		switch o.Comparator {
		case grammar.Matches, grammar.NotMatches, grammar.HasMatch:
			choices = append(choices, "(?:"+v.Text+")")
		case grammar.Contains, grammar.NotContains, grammar.EndsWith, grammar.NotEndsWith:
			choices = append(choices, regexp.QuoteMeta(v.Text))
		case grammar.Like, grammar.NotLike, grammar.HasLike:
			wildcards := strings.NewReplacer(`\*`, ".*?", `\?`, ".")
			choices = append(choices, "(?i:"+wildcards.Replace(regexp.QuoteMeta(strings.Trim(v.Text, "*")))+")")
		}
	}
	if o.Comparator == "" || o.Comparator == grammar.Exists {
		return regexp.QuoteMeta(o.Name)
	}
	return strings.Join(choices, "|")
}

// shorten takes the long text of an event of a batch, whose observations and values are there
// already. The result is valid until the next call.
func (x *excerpter) shorten(text []byte, b *event.Batch, i int) []byte {
	x.findPassages(text, b, i)
	head := passage{0, longestText}
	if slices.ContainsFunc(x.passages, func(p passage) bool { return p.to > longestText }) {
		head.to = headSize
	}
	x.passages = append(x.passages, head)
	slices.SortFunc(x.passages, func(p, q passage) int { return cmp.Compare(p.from, q.from) })
	to, written := x.excerpt[:0], 0
	for _, p := range x.passages {
		from, end := runeStart(text, p.from-contextSize), runeStart(text, p.to+contextSize)
		if p == head {
			end = runeStart(text, p.to)
		}
		if from > written {
			to = append(to, "…"...)
		}
		if end > written {
			to, written = append(to, text[max(from, written):end]...), end
		}
	}
	if written < len(text) {
		to = append(to, "…"...)
	}
	x.excerpt = append(to, x.absent...)
	return x.excerpt
}

// findPassages looks first for the texts that the tests have matched, and then for the values that the event keeps.
func (x *excerpter) findPassages(text []byte, b *event.Batch, i int) {
	x.passages, x.absent = x.passages[:0], x.absent[:0]
	valueOf := func(field string) []byte {
		if column := slices.Index(x.schema.Fields, event.Field{Name: field}); column >= 0 {
			return b.Values.At(i*len(x.schema.Fields) + column)
		}
		return nil
	}
	observed := b.Observed[i*x.schema.Words():]
	var searched []string
	for _, s := range x.searches {
		if holds := observed[s.bit/64]>>(s.bit%64)&1 == 1; holds == s.negative || len(x.passages) == mostPassages {
			continue
		}
		within := valueOf(s.field)
		if len(within) == 0 {
			within = text
		}
		if found := s.pattern.Find(within); len(found) > 0 {
			x.add(text, s.field, found)
			searched = append(searched, s.field)
		}
	}
	for _, f := range x.schema.Fields {
		if f == (event.Field{Name: f.Name}) && !slices.Contains(searched, f.Name) {
			x.add(text, f.Name, valueOf(f.Name))
		}
	}
}

// add finds a part of a field's value in the text, after the field's name if the text has that.
func (x *excerpter) add(text []byte, field string, part []byte) {
	if len(part) == 0 || len(x.passages) == mostPassages {
		return
	}
	part = part[:runeStart(part, longestPassage)]
	key := field[strings.LastIndexByte(field, '.')+1:]
	for _, start := range [...]int{bytes.Index(text, []byte(key+`"`)), bytes.Index(text, []byte(key+"=")), 0} {
		if at := bytes.Index(text[max(0, start):], part); start >= 0 && at >= 0 {
			x.passages = append(x.passages, passage{start + at, start + at + len(part)})
			return
		}
	}
	x.passages = append(x.passages, passage{})
	x.absent = append(append(x.absent, " "+field+"="...), part...)
}

// runeStart returns the nearest offset in a text, at or before the given one, where it can be cut.
func runeStart(text []byte, offset int) int {
	offset = max(0, min(offset, len(text)))
	for back := 0; back < utf8.UTFMax-1 && 0 < offset && offset < len(text) && !utf8.RuneStart(text[offset]); back++ {
		offset--
	}
	return offset
}
