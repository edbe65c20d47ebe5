package format

import (
	"maps"
	"regexp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A TextLog makes a record of each line that is not blank.
type TextLog struct {
	byLine
	// Pattern, if not nil, selects the lines, and its named groups are fields.
	Pattern *regexp.Regexp
}

// NewParser implements Format.
func (t *TextLog) NewParser(sink *observe.Sink) Parser {
	// Groups may share a name, across the branches of an alternation.
	names := []string{observe.LineField}
	var groups []string
	if t.Pattern != nil {
		groups = t.Pattern.SubexpNames()
	}
	for _, name := range groups {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	keys := sink.Header(names, 0)
	byGroup := map[int]*observe.Key{}
	for i, name := range groups {
		if name != "" && keys[slices.Index(names, name)].Needed {
			byGroup[i] = keys[slices.Index(names, name)]
		}
	}
	needed := slices.Sorted(maps.Keys(byGroup))
	return func(chunk []byte, first int64) {
		for text, line := range lines(chunk, first) {
			match, ok := t.match(text, len(needed) > 0)
			if !ok {
				sink.Count("line%s skipped for not matching --pattern", line, text)
				continue
			}
			if keys[0].Needed {
				sink.Set(keys[0], value.TrimEnd(text), observe.Exact)
			}
			for _, i := range needed {
				if start, end := match[2*i], match[2*i+1]; start < end {
					sink.Set(byGroup[i], text[start:end], observe.Text)
				}
			}
			if !sink.End(&observe.Record{Line: line, Text: text}) {
				return
			}
		}
	}
}

func (t *TextLog) match(text []byte, withGroups bool) ([]int, bool) {
	if !withGroups {
		return nil, t.Pattern == nil || t.Pattern.Match(text)
	}
	match := t.Pattern.FindSubmatchIndex(text)
	return match, match != nil
}
