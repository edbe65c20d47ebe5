package prolog

import "math"

// An operation gives a result, or else the name of an evaluation error. A
// unary one ignores y.
type operation func(x, y integer) (integer, string)

const (
	overflow    = "int_overflow"
	zeroDivisor = "zero_divisor"
	undefined   = "undefined"
)

var unaryOperations = byAtom(map[string]operation{
	"+":    func(x, _ integer) (integer, string) { return x, "" },
	"-":    func(x, _ integer) (integer, string) { return subtract(0, x) },
	`\`:    func(x, _ integer) (integer, string) { return ^x, "" },
	"abs":  func(x, _ integer) (integer, string) { return multiply(x, sign(x)) },
	"sign": func(x, _ integer) (integer, string) { return sign(x), "" },
})

var binaryOperations = byAtom(map[string]operation{
	"+":   func(x, y integer) (integer, string) { return unless((x+y > x) != (y > 0), x+y) },
	"-":   subtract,
	"*":   multiply,
	"^":   power,
	"//":  division(func(x, y integer) (integer, string) { return unless(x == math.MinInt64 && y == -1, x/y) }),
	"div": division(func(x, y integer) (integer, string) { return unless(x == math.MinInt64 && y == -1, x/y-borrow(x, y)) }),
	"rem": division(func(x, y integer) (integer, string) { return x % y, "" }),
	"mod": division(func(x, y integer) (integer, string) { return x%y + y*borrow(x, y), "" }),
	"min": func(x, y integer) (integer, string) { return min(x, y), "" },
	"max": func(x, y integer) (integer, string) { return max(x, y), "" },
	`/\`:  func(x, y integer) (integer, string) { return x & y, "" },
	`\/`:  func(x, y integer) (integer, string) { return x | y, "" },
	"xor": func(x, y integer) (integer, string) { return x ^ y, "" },
	"<<":  shift,
	">>":  func(x, y integer) (integer, string) { return shift(x, -max(y, -math.MaxInt64)) },
})

func byAtom(byName map[string]operation) map[atom]operation {
	operations := map[atom]operation{}
	for name, op := range byName {
		operations[intern(name)] = op
	}
	return operations
}

func unless(overflows bool, result integer) (integer, string) {
	if overflows {
		return 0, overflow
	}
	return result, ""
}

func sign(x integer) integer { return max(-1, min(x, 1)) }

func subtract(x, y integer) (integer, string) { return unless((x-y < x) != (y > 0), x-y) }

func multiply(x, y integer) (integer, string) {
	return unless(x != 0 && (x*y/x != y || x == -1 && y == math.MinInt64), x*y)
}

func division(op operation) operation {
	return func(x, y integer) (integer, string) {
		if y == 0 {
			return 0, zeroDivisor
		}
		return op(x, y)
	}
}

// borrow is 1 where rounding x/y down differs from rounding it toward zero.
func borrow(x, y integer) integer {
	if x%y != 0 && (x < 0) != (y < 0) {
		return 1
	}
	return 0
}

func shift(x, left integer) (integer, string) {
	if left < 0 {
		return x >> uint64(-left), ""
	}
	return unless(x<<left>>left != x, x<<left)
}

func power(x, y integer) (result integer, problem string) {
	switch {
	case x == 1 || x == -1:
		y &= 1
	case y < 0 && x == 0:
		return 0, zeroDivisor
	case y < 0:
		return 0, undefined
	}
	for result = 1; y > 0 && result != 0 && problem == ""; y-- {
		result, problem = multiply(result, x)
	}
	return result, problem
}

func (m *Machine) operation(name atom, arity int) operation {
	var op operation
	switch arity {
	case 1:
		op = unaryOperations[name]
	case 2:
		op = binaryOperations[name]
	}
	if op == nil {
		panic(m.isoError("type_error", "evaluable", indicator{name, arity}.term()))
	}
	return op
}

func (m *Machine) checked(result integer, problem string) integer {
	if problem != "" {
		panic(m.isoError("evaluation_error", problem))
	}
	return result
}

func (m *Machine) evaluate(t term, depth int) integer {
	if n, ok := deref(t).(integer); ok {
		return n
	}
	name, args := m.needCallable(t)
	op := m.operation(name, len(args))
	depth = m.descend(depth + nested)
	var operands [2]integer
	for i, arg := range args {
		operands[i] = m.evaluate(arg, depth)
	}
	return m.checked(op(operands[0], operands[1]))
}

// evaluatePattern evaluates an expression of a clause without building it.
func (m *Machine) evaluatePattern(p *pattern, depth int) integer {
	if p.kind != structure || len(p.args) != 2 {
		return m.evaluate(m.build(p), depth)
	}
	op := m.operation(p.value.(atom), 2)
	depth = m.descend(depth + nested)
	return m.checked(op(m.evaluatePattern(&p.args[0], depth), m.evaluatePattern(&p.args[1], depth)))
}
