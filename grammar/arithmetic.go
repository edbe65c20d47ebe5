package grammar

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// Arithmetic in a Declare condition is respelled as a formula's, and read as that.
// The two differ in their names: a condition's have no quotes, and may have
// spaces, hyphens and slashes.

// The brackets of a term stand as these characters while a condition is parsed,
// so that they are parts of its words.
const hiddenOpen, hiddenClose = '\x01', '\x02'

var (
	showBrackets = strings.NewReplacer(string(hiddenOpen), "(", string(hiddenClose), ")")

	beforeTermPattern = lazy.Regexp(`([-+*/<=>]|\b(abs|len|weekday|lower))$`)
	afterTermPattern  = lazy.Regexp(`^\s*([-+*/<=>!]|(?i:is)\s)`)
)

// hideTermBrackets returns a text of the same length, whose only brackets are those of groups and lists.
func hideTermBrackets(text string) string {
	hidden, blanked := []byte(text), blankQuotes(text)
	var open []int
	for i := range len(blanked) {
		if blanked[i] == '(' {
			open = append(open, i)
		}
		if blanked[i] != ')' || len(open) == 0 {
			continue
		}
		start := open[len(open)-1]
		open = open[:len(open)-1]
		before := strings.TrimSpace(blanked[:start])
		if beforeTermPattern().MatchString(before[max(0, len(before)-len(" weekday")):]) || afterTermPattern().MatchString(blanked[i+1:]) {
			for j := start; j <= i; j++ {
				switch blanked[j] {
				case '(':
					hidden[j] = hiddenOpen
				case ')':
					hidden[j] = hiddenClose
				}
			}
		}
	}
	return string(hidden)
}

// A side is one side of a comparison, cut into signs, brackets, constants and names.
type side []string

// A hyphen right after a letter or a digit is a part of the name, unless a mention follows it.
var (
	operandEndPattern = lazy.Regexp(`[+*/()]|\s-|-[ATB]\.`)
	// clearArithmeticPattern tells x + y and x*2 from the name cost/unit.
	clearArithmeticPattern = lazy.Regexp(`\s[-+*/]\s|[-+*/]\s*[\d.]+$|^[-(\d]|\(`)
)

func cutSide(text string) (s side) {
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text[len(s[len(s)-1]):]) {
		_, n := constantAt(text)
		switch end := operandEndPattern().FindStringIndex(text); {
		case isSign(text[:1]):
			n = 1
		case n > 0:
		case end != nil:
			n = end[0]
		default:
			n = len(text)
		}
		s = append(s, strings.TrimSpace(text[:n]))
	}
	return s
}

func isSign(piece string) bool { return len(piece) == 1 && strings.Contains("+-*/()", piece) }

func isConstant(piece string) bool {
	_, n := constantAt(piece)
	return n > 0 && n == len(piece)
}

func (s side) isName(i int) bool {
	return !isSign(s[i]) && !isConstant(s[i]) && (i == len(s)-1 || s[i+1] != "(")
}

func (s side) isLoneName() bool { return len(s) == 1 && s.isName(0) }

// isArithmetic reports whether a comparison is one of terms. A text that can be one
// field's name, or one plain value, is that unless it clearly is not.
func (r *conditionReader) isArithmetic(subject, operator string, v *bareValue) bool {
	left, right := cutSide(subject), cutSide(v.words())
	isSymbolic := strings.ContainsAny(operator, "<=>")
	switch field := r.mention(subject); {
	case field.mentionsAnother() || hasMention(v.words()):
		return !left.isLoneName() || !right.isLoneName()
	case slices.Contains(left, "(") || isConstant(subject):
		return true
	case len(left) > 1 && isSymbolic && !r.attributes[field.field] && clearArithmeticPattern().MatchString(subject):
		return true
	}
	isOrder := strings.ContainsAny(operator, "<>")
	return isOrder && len(right) > 0 && !right.isLoneName() && !bareNumberPattern().MatchString(v.words()) && left.isLoneName() &&
		(len(right) > 1 || right[0][0] != '0' || strings.Contains(right[0], ":")) // 007 is no number here
}

// arithmetic reads a comparison of terms. If it is about both events, the activation's fields are frozen.
func (r *conditionReader) arithmetic(t *test, subject string, c Comparator) *relation {
	left, right := cutSide(subject), cutSide(t.Value.words())
	isText := t.Value.Quoted != "" || right.isLoneName() && !hasMention(right[0])
	if isText {
		right = nil
	}
	about := map[bool]bool{}
	for _, s := range []side{left, right} {
		for i := range s {
			if !s.isName(i) {
				continue
			}
			field := r.mention(s[i])
			if !field.isPlain() {
				return r.skip(t, arithmetic)
			}
			about[field.ofTarget] = true
		}
	}
	paired := len(about) == 2
	if right.isLoneName() {
		left, c, right = right, opposites[c], left
	}
	value := r.respell(right, paired)
	if isText {
		value = quote(r.value((*listedValue)(t.Value)).Text)
	}
	b := builder{source: source{text: r.respell(left, paired) + string(c) + " " + value}}
	comparison, err := b.read(0, len(b.text), false)
	switch {
	case err != nil:
		return r.skip(t, err.Message)
	case comparison.formula.Op != Observe:
		return r.skip(t, "a condition is about its two events, and has no aggregate; write this constraint as a formula")
	}
	return &relation{test: comparison.formula, event: r.event(about[true] || len(about) == 0 && r.inTarget), paired: paired}
}

func (r *conditionReader) respell(s side, paired bool) string {
	var text strings.Builder
	for i, piece := range s {
		if s.isName(i) {
			field := r.mention(piece)
			piece = quote(field.field)
			if paired && !field.ofTarget {
				piece = "$" + piece
			}
		}
		text.WriteString(piece + " ")
	}
	return text.String()
}

// mention reads the name of a field. With no A. or T. before it, it is the section's own.
func (r *conditionReader) mention(text string) mention {
	if m, ok := parseMention(text); ok {
		return m
	}
	return mention{norm.NFC.String(text), r.inTarget}
}

func (v *bareValue) words() string { return showBrackets.Replace(strings.Join(v.Words, " ")) }
