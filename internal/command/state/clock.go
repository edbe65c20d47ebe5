package state

import (
	"cmp"
	"fmt"
	"os"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A clockFile has how far the clock has run on since the state was saved. Without it, a
// deadline only comes later, so it is written in place and never synced.
type clockFile struct {
	path    string
	written runner.ClockMark
}

// read returns the zero mark for a file that is missing or damaged.
func (f *clockFile) read() (m runner.ClockMark) {
	text, _ := os.ReadFile(f.path)
	if json.Unmarshal(text, &m) != nil {
		return runner.ClockMark{}
	}
	return m
}

func (f *clockFile) write(m runner.ClockMark) error {
	if m == f.written {
		return nil
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	text, _ := json.Marshal(m)                  // numbers always marshal
	_, err = fmt.Fprintf(file, "%-95s\n", text) // as long as any mark before it
	f.written = m
	return cmp.Or(err, file.Close())
}

func (f *clockFile) remove() { _ = os.Remove(f.path) }
