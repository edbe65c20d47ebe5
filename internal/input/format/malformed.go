package format

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// reject ends the input at a malformed record, or skips that under --lenient.
func reject(sink *observe.Sink, problem *observe.Problem, text []byte) {
	if sink.Plan().Lenient {
		skip(sink, problem.Line, text)
		return
	}
	sink.Drop()
	sink.Fail(&observe.Problem{Line: problem.Line, Err: fmt.Errorf("%w (--lenient skips such lines)", problem.Err)})
}

func skip(sink *observe.Sink, line int64, text []byte) {
	sink.Drop()
	sink.Count(warning.Malformed, "malformed line%s skipped", line, text)
}
