package translate

import (
	"bytes"
	"io"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// publicPredicates are those of the Prolog and the CHR export, besides a log's.
var publicPredicates = []string{"check/2", "check/3", "start/1", "start/2", "step/4", "tick/4"}

// prefixedName matches the start of a predicate of an export in its group. It
// also matches comments and quoted atoms, so that those are passed over whole.
var prefixedName = lazy.Regexp(`%.*|'(?:[^'\\]|\\.)*'|\b(rr_|(?:check|start|step|tick|logged|verdict)[(/])`)

// A prefixer starts the name of each predicate with that of a module. ISO
// Prolog's core has no modules, and neither has GNU Prolog.
type prefixer struct {
	w      io.Writer
	prefix string
	// unfinished is the start of a line whose end has yet to be written.
	unfinished []byte
}

// prefixed takes whole lines of Prolog.
func prefixed(w io.Writer, module string) io.Writer {
	if module == "" {
		return w
	}
	return &prefixer{w: w, prefix: module + "_"}
}

func (p *prefixer) Write(text []byte) (int, error) {
	p.unfinished = append(p.unfinished, text...)
	lines := p.unfinished[:bytes.LastIndexByte(p.unfinished, '\n')+1]
	var renamed []byte
	done := 0
	for _, match := range prefixedName().FindAllSubmatchIndex(lines, -1) {
		if name := match[2]; name >= 0 {
			renamed, done = append(append(renamed, lines[done:name]...), p.prefix...), name
		}
	}
	renamed = append(renamed, lines[done:]...)
	p.unfinished = append(p.unfinished[:0], p.unfinished[len(lines):]...)
	if _, err := p.w.Write(renamed); err != nil {
		return 0, err
	}
	return len(text), nil
}

// prologHeader is the header of a Prolog or CHR export, which the command loads.
func (e *exporter) prologHeader(language, command string) {
	prefix, note := "", ""
	if e.module != "" {
		prefix = e.module + "_"
		note = "% In this file, the name of every predicate starts with " + prefix + "\n"
	}
	e.header(language, "% Load it with   "+command+"   and ask, for instance,\n"+
		"%   ?- "+prefix+"check([[a], [b, c], []], Verdict).\n%\n"+prologUsage+note)
}
