package format

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/layout"
)

// A lineView is a line of a log, taken apart. Its texts are without color codes.
type lineView struct {
	prefix prefix
	// written is what the service wrote, and body is that without its indent.
	written, body []byte
	// stamped is the line from the time of its prefix on, if that time may be the service's own.
	stamped []byte
	layout.Line
	// ownsStamp says that the layout has taken that time.
	ownsStamp bool

	// members has the members of Docker's json-file besides log.
	members          []byte
	unescaped, plain []byte
}

func (v *lineView) isIndented() bool { return len(v.body) < len(v.written) }

// isStructured reports whether the line looks like a record of JSON or logfmt.
func (v *lineView) isStructured() bool {
	return !v.isIndented() && (hasPrefix(v.body, `{"`) || hasPrefix(v.body, `["`) || isLogfmt(v.body))
}

// startsRecord reports whether the line is sure to belong to no record above it.
func (v *lineView) startsRecord() bool {
	return v.Layout != nil || v.isStructured() || hasPrefix(v.body, "#") && startsTable().Match(v.body)
}

func (v *lineView) mayGoOn() bool { return v.Layout != nil && v.Layout.MayGoOn() }

// goesOnWith reports whether the next line belongs to the record that this one starts.
func (v *lineView) goesOnWith(next *lineView) bool {
	for _, part := range [...]int{servicePart, podPart, containerPart} {
		if !bytes.Equal(v.prefix[part], next.prefix[part]) {
			return false
		}
	}
	return !next.startsRecord() && v.Layout.GoesOn(next.written)
}

func (v *lineView) withoutColors(text []byte) []byte {
	if bytes.IndexByte(text, layout.Escape) < 0 {
		return text
	}
	v.plain = layout.AppendPlain(v.plain[:0], text)
	return v.plain
}

// A dissector fills views, on one goroutine.
type dissector struct {
	options *Options
	driver  driver
	layouts layoutChoice
	// wanted says, for each sort of prefix, whether more is asked for than that prefix and the whole line give.
	wanted [1 << len(prefixFields)]struct{ known, is bool }
}

func (d *dissector) dissect(v *lineView, text []byte) {
	v.prefix, v.stamped, v.Layout = prefix{}, nil, nil
	if d.driver == dockerDriver {
		v.written = v.withoutColors(v.cutEnvelope(text))
	} else {
		text = v.withoutColors(text)
		v.written = v.prefix.cut(text)
	}
	if stamp := v.prefix[timePart]; stamp != nil && v.prefix[streamPart] == nil {
		v.stamped = text[cap(text)-cap(stamp):]
	}
	v.body = v.written[skipSpace(v.written, 0):]
	if !d.layouts.aside {
		d.layOut(v)
	}
}

// layOut looks for the line's layout, unless the line has all that is asked for without one.
func (d *dissector) layOut(v *lineView) {
	if !d.wantsLayout(v) {
		return
	}
	v.ownsStamp = false
	if !d.layouts.set.Read(&v.Line, v.body) && v.stamped != nil && !v.isStructured() && !hasPrefix(v.written, "\t") && !hasPrefix(v.written, "    ") {
		v.ownsStamp = d.layouts.set.Read(&v.Line, v.stamped)
	}
}

func (d *dissector) wantsLayout(v *lineView) bool {
	if len(d.layouts.set) == 0 {
		return false
	}
	wanted := &d.wanted[v.prefix.parts()]
	if !wanted.known {
		wanted.known, wanted.is = true, d.options.Hints.asksBeyond(append(d.options.LineFields(), v.prefix.fields()...))
	}
	return wanted.is
}

// cutEnvelope returns what the service wrote, from a line of Docker's json-file.
func (v *lineView) cutEnvelope(text []byte) []byte {
	piece, ok := dockerPiece(text)
	if !ok {
		return text
	}
	var err error
	v.unescaped, err = unescapeDocker(v.unescaped, text[piece.start-1:piece.end+1])
	if err != nil {
		return nil
	}
	v.prefix[logPart] = v.unescaped
	v.members = append(append(v.members[:0], '{'), text[piece.end+len(`",`):]...)
	return value.TrimEnd(v.unescaped)
}
