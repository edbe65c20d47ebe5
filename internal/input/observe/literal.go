package observe

import (
	"bytes"
	"fmt"
	"slices"
)

// A literal is a text that a field is tested for. It is watched because
// level != "error" always holds in a log that says ERROR.
type literal struct {
	field fieldID
	text  []byte
}

// A meeting says that a field has had a literal, or else a variant of it in another letter case.
type meeting struct {
	literal int
	variant string
}

// mostLiterals bounds, for each field, what the watching adds to a comparison.
const mostLiterals = 16

func (p *Plan) addLiterals(at fieldID, c *comparison) {
	f := &p.fields[at]
	for _, text := range c.texts {
		same := func(i int) bool { return bytes.Equal(p.literals[i].text, text) }
		if c.isEquality() && len(f.literals) < mostLiterals && !slices.ContainsFunc(f.literals, same) {
			f.literals, p.literals = append(f.literals, len(p.literals)), append(p.literals, literal{at, text})
		}
	}
}

// meet reports a value that is a literal which the sink has not met, or the first variant of one.
func (s *Sink) meet(at fieldID, text []byte) {
	seen := &s.block.firstSeen
	for i := len(s.unmet[at]) - 1; i >= 0; i-- { // backwards, as the list may shrink
		switch n := s.unmet[at][i]; {
		case len(text) != len(s.plan.literals[n].text):
		case bytes.Equal(text, s.plan.literals[n].text):
			seen.met, s.unmet[at] = append(seen.met, meeting{n, ""}), slices.Delete(s.unmet[at], i, i+1)
		case !s.varied[n] && bytes.EqualFold(text, s.plan.literals[n].text):
			seen.met, s.varied[n] = append(seen.met, meeting{n, string(text)}), true
		}
	}
}

// meetsNew reports whether meet would report the text.
func (s *Sink) meetsNew(at fieldID, text []byte) bool {
	for _, n := range s.unmet[at] {
		if literal := s.plan.literals[n].text; len(text) == len(literal) && (bytes.Equal(text, literal) || !s.varied[n] && bytes.EqualFold(text, literal)) {
			return true
		}
	}
	return false
}

// onlyVariants describes each literal that the inputs had only in another letter case.
func onlyVariants(ledgers ...*Ledger) (texts []string) {
	for i := 0; len(ledgers) > 0 && i < len(ledgers[0].plan.literals); i++ {
		if text := onlyVariant(i, ledgers); text != "" && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// onlyVariant relies on the ledgers' plans having the same observations.
func onlyVariant(i int, ledgers []*Ledger) string {
	p, variant := ledgers[0].plan, ""
	f := &p.fields[p.literals[i].field]
	for _, l := range ledgers {
		text, met := l.met[i]
		if met && text == "" {
			return ""
		}
		variant = max(variant, text)
	}
	// A formula that has both spellings tells them apart on purpose.
	if variant == "" || slices.ContainsFunc(f.literals, func(n int) bool { return string(p.literals[n].text) == variant }) {
		return ""
	}
	return fmt.Sprintf("the field %q is never %s, but it is %s; texts compare in their letter case", f.name, Quote(p.literals[i].text), Quote([]byte(variant)))
}
