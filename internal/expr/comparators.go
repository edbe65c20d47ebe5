package expr

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A comparator says how the tests that use it are compiled.
type comparator struct {
	// relation has the outcomes for which a test holds. A match counts as equal.
	relation Relation
	// compile reads the constants on the right side into the test.
	compile func(*Test, []grammar.Value) error
	// ofItems says that the test is for each item of a list.
	ofItems bool
	// searches says that the test looks for something within a text.
	searches bool
}

var comparators = map[grammar.Comparator]comparator{
	grammar.Equal:          {relation: equal, compile: compileConstants},
	grammar.NotEqual:       {relation: unequal, compile: compileConstants},
	grammar.Less:           {relation: less, compile: compileConstants},
	grammar.LessOrEqual:    {relation: less | equal, compile: compileConstants},
	grammar.Greater:        {relation: greater, compile: compileConstants},
	grammar.GreaterOrEqual: {relation: greater | equal, compile: compileConstants},
	grammar.In:             {relation: equal, compile: compileConstants},
	grammar.NotIn:          {relation: unequal, compile: compileConstants},
	grammar.Matches:        {relation: equal, compile: compilePattern, searches: true},
	grammar.NotMatches:     {relation: unequal, compile: compilePattern, searches: true},
	grammar.Contains:       {relation: equal, compile: compileContains, searches: true},
	grammar.NotContains:    {relation: unequal, compile: compileContains, searches: true},
	grammar.StartsWith:     {relation: equal, compile: compileStartsWith, searches: true},
	grammar.NotStartsWith:  {relation: unequal, compile: compileStartsWith, searches: true},
	grammar.EndsWith:       {relation: equal, compile: compileEndsWith, searches: true},
	grammar.NotEndsWith:    {relation: unequal, compile: compileEndsWith, searches: true},
	grammar.Like:           {relation: equal, compile: compileWildcards, searches: true},
	grammar.NotLike:        {relation: unequal, compile: compileWildcards, searches: true},
	grammar.InCIDR:         {relation: equal, compile: compileRanges},
	grammar.NotInCIDR:      {relation: unequal, compile: compileRanges},
	grammar.Has:            {relation: equal, compile: compileConstants, ofItems: true},
	grammar.HasLike:        {relation: equal, compile: compileWildcards, ofItems: true},
	grammar.HasMatch:       {relation: equal, compile: compilePattern, ofItems: true},
	grammar.Exists:         {relation: equal | unequal},
}

// Searches reports whether a comparator looks for something within a text.
func Searches(c grammar.Comparator) bool { return comparators[c].searches }

// RelationOf returns the outcomes for which a comparator holds.
func RelationOf(c grammar.Comparator) Relation { return comparators[c].relation }

func compileConstants(t *Test, constants []grammar.Value) error {
	for _, constant := range constants {
		if err := t.addConstant(constant, len(constants)); err != nil {
			return err
		}
	}
	t.needsNumber = len(t.numbers) == len(constants) && !t.OfItems
	t.needsTime = len(t.times) == len(constants) && !t.OfItems
	t.heedsPadding = !slices.EqualFunc(t.texts, t.exact, bytes.Equal)
	if t.IsEquality() && len(constants) > mostScanned {
		t.index = newEqualityIndex(t)
	}
	return nil
}

// addConstant takes one of a list of the given length.
func (t *Test) addConstant(constant grammar.Value, length int) error {
	switch constant.Kind {
	case grammar.Number:
		var n value.Number
		if !n.Parse([]byte(constant.Text), value.Point) {
			return fmt.Errorf("%q is not a number", constant.Text)
		}
		if t.numbers == nil {
			t.numbers = make([]value.Number, 0, length)
		}
		t.numbers = append(t.numbers, n)
	case grammar.Time:
		instant, reading := value.ParseTime([]byte(constant.Text), 0)
		if reading != value.Whole {
			return fmt.Errorf("%q is not a time", constant.Text)
		}
		t.times = append(t.times, instant)
	case grammar.Boolean:
		t.booleans = append(t.booleans, strings.ToLower(constant.Text))
	default:
		if t.texts == nil {
			t.texts = make([][]byte, 0, length)
			t.exact = make([][]byte, 0, length)
		}
		// A line end within a table's field is read as LF, whichever the file has.
		t.texts = append(t.texts, value.Clean([]byte(strings.ReplaceAll(constant.Text, "\r\n", "\n"))))
		t.exact = append(t.exact, value.Compose([]byte(constant.Text)))
	}
	return nil
}
