package expr

import "github.com/rulerunner/rulerunner/grammar"

// A function says how to compute an operator of terms.
type function struct {
	// ofNumbers is given a missing b if the function has one argument.
	ofNumbers func(a, b Number) Number
}

var functions = map[grammar.TermOp]*function{
	grammar.Add:      {ofNumbers: Number.Add},
	grammar.Subtract: {ofNumbers: Number.Sub},
	grammar.Multiply: {ofNumbers: Number.Mul},
	grammar.Divide:   {ofNumbers: Number.Div},
	grammar.Negate:   {ofNumbers: func(a, _ Number) Number { return a.Neg() }},
	grammar.Abs:      {ofNumbers: func(a, _ Number) Number { return a.Abs() }},
}
