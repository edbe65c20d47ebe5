package prolog

import (
	"bytes"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// newWriter returns a writer that puts the predicates in the module, if there is a module.
func newWriter(w io.Writer, module string) *export.Writer {
	if module != "" {
		w = &prefixer{w: w, prefix: export.Prefix(module)}
	}
	return export.NewWriter(w)
}

// predicateStart matches, in its group, the start of an exported file's predicate.
// It also matches comments and quoted atoms, so that they are passed over whole.
var predicateStart = lazy.Regexp(`%.*|'(?:[^'\\]|\\.)*'|\b(rr_|(?:check|start|step|tick|still_owed|failed_obligation|logged|verdict)[(/])`)

// A prefixer puts a prefix before the name of each predicate. That stands in for a
// module, which neither ISO Prolog's core nor GNU Prolog has. It writes only whole lines.
type prefixer struct {
	w      io.Writer
	prefix string
	// unfinished is the start of a line whose end has yet to be written.
	unfinished []byte
}

func (p *prefixer) Write(text []byte) (int, error) {
	p.unfinished = append(p.unfinished, text...)
	end := bytes.LastIndexByte(p.unfinished, '\n') + 1
	renamed := p.rename(p.unfinished[:end])
	p.unfinished = append(p.unfinished[:0], p.unfinished[end:]...)
	if _, err := p.w.Write(renamed); err != nil {
		return 0, err
	}
	return len(text), nil
}

func (p *prefixer) rename(lines []byte) (renamed []byte) {
	copied := 0
	for _, match := range predicateStart().FindAllSubmatchIndex(lines, -1) {
		nameAt := match[2]
		if nameAt < 0 { // a comment or a quoted atom
			continue
		}
		renamed = append(renamed, lines[copied:nameAt]...)
		renamed = append(renamed, p.prefix...)
		copied = nameAt
	}
	return append(renamed, lines[copied:]...)
}
