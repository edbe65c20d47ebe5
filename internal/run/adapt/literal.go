package adapt

import (
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A scale is the values that a literal can have. Times are in seconds.
type scale struct {
	least, most *big.Rat
	// Steps are 1 at most. Each finer step is a part of the one before, down to finest.
	parts  int64
	finest *big.Rat
	format func(*big.Rat) string
}

func whole(n int64) *big.Rat { return big.NewRat(n, 1) }

const (
	secondsPerDay = 24 * 60 * 60
	century       = 36500 * secondsPerDay
)

var (
	numbers    = &scale{whole(-1e18), whole(1e18), 10, big.NewRat(1, 1e6), formatNumber}
	naturals   = &scale{whole(0), whole(1e9), 10, whole(1), formatNumber}
	durations  = &scale{whole(0), whole(century), 1000, big.NewRat(1, 1e9), formatDuration}
	timesOfDay = &scale{whole(0), whole(secondsPerDay - 1), 1000, whole(1), formatTimeOfDay}
	// The formula of a template grows with its count, and beyond this one it takes seconds to run.
	counts = &scale{whole(0), whole(200), 10, whole(1), formatNumber}
)

func formatNumber(v *big.Rat) string {
	decimals, _ := v.FloatPrec()
	return v.FloatString(decimals)
}

func toDuration(seconds *big.Rat) time.Duration {
	return time.Duration(new(big.Rat).Mul(seconds, whole(1e9)).Num().Int64())
}

func formatDuration(v *big.Rat) string {
	if v.Sign() == 0 { // without a unit, it could turn a bound into one in cells
		return "0s"
	}
	return duration.Format(toDuration(v))
}

func formatTimeOfDay(v *big.Rat) string {
	return strings.TrimSuffix(time.Time{}.Add(toDuration(v)).Format(time.TimeOnly), ":00")
}

// A literal is a number or a time in the text of a rule.
type literal struct {
	*scale
	value *big.Rat
	// isFactor says that it is multiplied by something.
	isFactor bool
	// with returns the text of the rule with another value in its place.
	with func(*big.Rat) string
}

// literalsOf returns as many for a text as for any that their own with makes of it.
func literalsOf(text string, declared bool) []literal {
	if declared {
		return declaredLiterals(text)
	}
	c := callIn(text)
	if c == nil || !countedName().MatchString(c.name.of(text)) {
		return literalsIn(text, bare(text), span{0, len(text)})
	}
	count := countAfter(text, c.name)
	if len(c.args) == 2 {
		count = countAt(text, c.args[1], "")
	} else if !endsInDigits().MatchString(c.name.of(text)) {
		count = countAt(text, span{c.args[0].end, c.args[0].end}, ", ")
	}
	return append(literalsIn(text, bare(text), c.args[0]), count)
}

var (
	countedName  = lazy.Regexp(`^(?i:existence|absence|at[ _-]?least|at[ _-]?most)[ _-]?\d*$`)
	endsInDigits = lazy.Regexp(`\d+$`)
	endsInCount  = lazy.Regexp(`,\s*(\d+)\s*$`)
	// A word fits names, dates and addresses too, so that their digits are passed over.
	word          = lazy.Regexp(`\d{4}-\d\d-\d\d[\w:.+-]*|[\d.]+[eE][-+]\d+|[\pL\pN_$@.:]+`)
	number        = lazy.Regexp(`^-?((0|[1-9]\d*)(\.\d+)?|\.\d+)([eE][-+]?\d\d?)?$`)
	signBefore    = lazy.Regexp(`[<>=(,]\s*-$`)
	timeCondition = lazy.Regexp(`^([\d.]+)\s*,\s*([\d.]+|(?i:inf))\s*,\s*(\w+)$`)
)

// countAt returns the count of a template. An empty place stands for 1, and gets the prefix with any other count.
func countAt(text string, at span, prefix string) literal {
	value, ok := new(big.Rat).SetString(at.of(text))
	if !ok {
		value = whole(1)
	}
	return literal{scale: counts, value: value, with: func(v *big.Rat) string { return at.replace(text, prefix+formatNumber(v)) }}
}

// countAfter returns the count that ends the name of a template.
func countAfter(text string, name span) literal {
	digits := endsInDigits().FindString(name.of(text))
	return countAt(text, span{name.end - len(digits), name.end}, "")
}

func literalsIn(text, bare string, within span) (all []literal) {
	for _, found := range word().FindAllStringIndex(within.of(bare), -1) {
		at := span{within.start + found[0], within.start + found[1]}
		if signBefore().MatchString(bare[:at.start]) {
			at.start--
		}
		before := strings.TrimSpace(bare[:at.start])
		scale, value := readLiteral(at.of(text))
		if scale == nil || strings.HasSuffix(before, "/") { // a divisor is a unit, as in took / 1s
			continue
		}
		if around := group(bare, at.start); scale == numbers && around.start > 0 && bare[around.start-1] == '[' {
			scale = naturals
		}
		isFactor := strings.HasSuffix(before, "*") || strings.HasPrefix(strings.TrimSpace(bare[at.end:]), "*")
		all = append(all, literal{scale, value, isFactor, func(v *big.Rat) string { return at.replace(text, scale.format(v)) }})
	}
	return all
}

// readLiteral returns a nil scale for a word that is no literal.
func readLiteral(text string) (*scale, *big.Rat) {
	if number().MatchString(text) {
		value, _ := new(big.Rat).SetString(text)
		return numbers, value
	}
	if d, fault := duration.Parse(text); fault == "" {
		return durations, big.NewRat(int64(d), 1e9)
	}
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if t, err := time.Parse(layout, text); err == nil && t.Nanosecond() == 0 {
			return timesOfDay, whole(int64(t.Hour()*3600 + t.Minute()*60 + t.Second()))
		}
	}
	return nil, nil
}

func declaredLiterals(line string) (all []literal) {
	c := constraintIn(line)
	plain := declaredQuote().ReplaceAllStringFunc(line, func(quoted string) string { return strings.Repeat("_", len(quoted)) })
	for _, section := range c.sections {
		if timeCondition().MatchString(section.of(line)) {
			all = append(all, timeLiterals(line, section)...)
		} else {
			all = append(all, literalsIn(line, plain, section)...)
		}
	}
	if !countedName().MatchString(c.name.of(line)) {
		return all
	}
	if at := endsInCount().FindStringSubmatchIndex(c.activities.of(line)); at != nil && !endsInDigits().MatchString(c.name.of(line)) {
		return append(all, countAt(line, span{c.activities.start + at[2], c.activities.start + at[3]}, ""))
	}
	return append(all, countAfter(line, c.name))
}

// declaredUnits has those of a time condition, the longest first.
var declaredUnits = []string{"d", "h", "m", "s"}

func secondsIn(unit string) *big.Rat {
	_, seconds := readLiteral("1" + unit)
	return seconds
}

// timeLiterals returns the ends of a time condition such as 0,1.5,h.
func timeLiterals(line string, section span) (all []literal) {
	parts := timeCondition().FindStringSubmatch(strings.ToLower(section.of(line)))
	unit := parts[3]
	var ends []*big.Rat
	for _, text := range parts[1:3] {
		if _, end := readLiteral(strings.TrimSuffix(text, ".") + unit); end != nil {
			ends = append(ends, end)
		}
	}
	for i, end := range ends {
		all = append(all, literal{scale: durations, value: end, with: func(v *big.Rat) string {
			moved := slices.Clone(ends)
			moved[i] = v
			return section.replace(line, formatTimeCondition(moved, unit))
		}})
	}
	return all
}

// formatTimeCondition keeps the unit if the ends are whole numbers of it, and else takes a shorter one. A second end that is missing is inf.
func formatTimeCondition(ends []*big.Rat, unit string) string {
	texts := []string{"", "inf", ""}
	for _, unit := range declaredUnits[slices.Index(declaredUnits, unit):] {
		texts[2] = unit
		areWhole := true
		for i, end := range ends {
			n := new(big.Rat).Quo(end, secondsIn(unit))
			texts[i], areWhole = formatNumber(n), areWhole && n.IsInt()
		}
		if areWhole {
			break
		}
	}
	return strings.Join(texts, ",")
}
