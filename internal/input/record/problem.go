package record

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// A Problem is an error at a line of the input, or at none if Line is 0.
type Problem struct {
	Line int64
	Err  error
}

// Problemf formats a Problem; see [message.Errorf].
func Problemf(line int64, format string, args ...any) *Problem {
	return &Problem{line, message.Errorf(format, args...)}
}

func (p *Problem) Error() string { return p.Err.Error() }

// Unwrap returns the error without its line.
func (p *Problem) Unwrap() error { return p.Err }

// TooLong describes a record that starts with text and exceeds limit.
func TooLong(line int64, text []byte, limit int) *Problem {
	size := fmt.Sprintf("%d bytes", limit)
	if limit%(1<<20) == 0 {
		size = fmt.Sprintf("%d MiB", limit>>20)
	}
	return Problemf(line, "a record is longer than the limit of %s; raise it with %s. It starts: %s", size, option.MaxRecord, Excerpt(text))
}

// Excerpt returns the start of text, safe to print.
func Excerpt(text []byte) string {
	const characters = 60
	return printable.Excerpt(string(text[:min(len(text), 4*characters+4)]), characters)
}

// Quote returns an Excerpt in quotes.
func Quote[T string | []byte](text T) string { return `"` + Excerpt([]byte(text)) + `"` }
