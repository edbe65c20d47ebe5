package grammar

import "strconv"

// Binding strengths, loosest first.
const (
	levelIff = iota
	levelImplies
	levelOr
	levelAnd
	levelTemporal
	levelPrefix
	levelAtom
)

// operators gives each operator's printed spelling and binding strength.
var operators = [...]struct {
	spelling string
	level    int
}{
	Observe:       {"Observe", levelAtom},
	True:          {"true", levelAtom},
	False:         {"false", levelAtom},
	End:           {"END", levelAtom},
	Not:           {"!", levelPrefix},
	And:           {"&", levelAnd},
	Or:            {"|", levelOr},
	Implies:       {"->", levelImplies},
	Iff:           {"<->", levelIff},
	Next:          {"X", levelPrefix},
	WeakNext:      {"WX", levelPrefix},
	Eventually:    {"F", levelPrefix},
	Always:        {"G", levelPrefix},
	Until:         {"U", levelTemporal},
	Release:       {"R", levelTemporal},
	WeakUntil:     {"W", levelTemporal},
	StrongRelease: {"M", levelTemporal},
	Previous:      {"Y", levelPrefix},
	WeakPrevious:  {"Z", levelPrefix},
	Once:          {"O", levelPrefix},
	Historically:  {"H", levelPrefix},
	Since:         {"S", levelTemporal},
	Count:         {"count", levelAtom},
	With:          {"with", levelPrefix},
	Compare:       {"an aggregate", levelAtom},
}

func (op Op) isKnown() bool  { return int(op) < len(operators) }
func (op Op) isFuture() bool { return Next <= op && op <= StrongRelease }
func (op Op) isPast() bool   { return Previous <= op && op <= Count || op == Compare }

// isStep reports whether op looks at the neighbouring cell.
func (op Op) isStep() bool {
	return op == Next || op == WeakNext || op == Previous || op == WeakPrevious
}

// takesRange reports whether op takes a range of cells.
func (op Op) takesRange() bool {
	switch op {
	case Eventually, Always, Until, Release, Once, Historically, Since, Count:
		return true
	}
	return false
}

func (op Op) spelling() string {
	if !op.isKnown() {
		return "Op" + strconv.Itoa(int(op))
	}
	return operators[op].spelling
}

// arity is the number of operands of a known operator. And and Or may have more.
func (op Op) arity() int {
	switch level := operators[op].level; {
	case level == levelPrefix || op == Count:
		return 1
	case level == levelAtom:
		return 0
	}
	return 2
}

// hasItsOperands reports whether the operator of f is known, and has as many
// operands as it takes.
func (f *Formula) hasItsOperands() bool {
	if f.Op == And || f.Op == Or {
		return len(f.Args) > 0
	}
	if f.Op == Compare { // its terms say how many
		return true
	}
	return f.Op.isKnown() && len(f.Args) == f.Op.arity()
}
