package format

import (
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// An output is the record that a parser is building for its consumer.
type output struct {
	record.Record
	consumer record.Consumer
	options  *Options
}

func newOutput(consumer record.Consumer, o *Options) *output {
	return &output{consumer: consumer, options: o}
}

// addNamed is Add for a field whose key has not been resolved. It leaves out one that is not needed.
func (o *output) addNamed(name, text []byte, kind record.Kind) {
	if key := o.consumer.Key(name); key.Needed {
		o.Add(key, text, kind)
	}
}

func (o *output) addName(name []byte) { o.Names = append(o.Names, name) }

// yield hands the record over, starts the next, and reports whether to go on.
func (o *output) yield(line int64, text []byte) bool {
	o.Line, o.Text = line, text
	more := o.consumer.Add(&o.Record)
	o.Clear()
	return more
}

func (o *output) fail(problem *record.Problem) {
	o.Clear()
	o.consumer.Fail(problem)
}

// reject ends the input at a malformed record, or skips the record if reading is lenient.
func (o *output) reject(problem *record.Problem, text []byte) {
	if o.options.Lenient {
		o.skip(problem.Line, text)
		return
	}
	o.fail(record.Problemf(problem.Line, "%w (%s skips such lines)", problem.Err, option.Lenient))
}

func (o *output) skip(line int64, text []byte) {
	o.Clear()
	o.consumer.Count(record.MalformedLine, line, text)
}
