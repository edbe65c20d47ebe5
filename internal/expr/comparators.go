package expr

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A comparator says how the tests that use it are compiled.
type comparator struct {
	// compile reads the constants on the right side into the test.
	compile func(*Test, []grammar.Value) error
	// ofItems says that the test is for each item of a list.
	ofItems bool
}

var comparators = map[grammar.Comparator]comparator{
	grammar.Equal:          {compile: compileConstants},
	grammar.NotEqual:       {compile: compileConstants},
	grammar.Less:           {compile: compileConstants},
	grammar.LessOrEqual:    {compile: compileConstants},
	grammar.Greater:        {compile: compileConstants},
	grammar.GreaterOrEqual: {compile: compileConstants},
	grammar.In:             {compile: compileConstants},
	grammar.NotIn:          {compile: compileConstants},
	grammar.Has:            {compile: compileConstants, ofItems: true},
	grammar.Matches:        {compile: compilePattern},
	grammar.NotMatches:     {compile: compilePattern},
	grammar.Exists:         {},
}

func compilePattern(t *Test, constants []grammar.Value) error {
	pattern, err := regexp.Compile(constants[0].Text)
	if err == nil {
		t.matches = pattern.Match
	}
	return err
}

func compileConstants(t *Test, constants []grammar.Value) error {
	for _, constant := range constants {
		if err := t.addConstant(constant, len(constants)); err != nil {
			return err
		}
	}
	t.needsNumber = len(t.numbers) == len(constants) && !t.OfItems
	t.needsTime = len(t.times) == len(constants) && !t.OfItems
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
