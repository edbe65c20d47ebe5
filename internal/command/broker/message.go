package broker

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// longestID keeps a message from making a result that is too large to publish.
const longestID = 4096

// judge feeds a message to the runner. A fault of the message itself is no error, as
// every worker would meet it again.
func (t *tenure) judge(ctx context.Context, m Message) error {
	batch, fault := t.read(m)
	again, err := t.settleDetected(ctx)
	if err != nil {
		return err
	}
	if again {
		batch, fault = t.read(m)
	}
	for _, n := range t.remarks {
		t.sayOnce(n)
	}
	if fault != nil {
		t.skip(m, fault)
		return nil
	}
	if len(batch.Lines) == 0 {
		return nil
	}
	err = t.runner.Feed(batch)
	if refusal, ok := errors.AsType[*route.Refusal](err); ok && refusal.Trouble == route.Backwards {
		t.skip(m, fmt.Errorf("%w; say how late an event can be with --lateness", refusal))
		return nil
	}
	return feed.Word(t.runner, err)
}

// oneLine also takes JSON that is laid out on several lines.
func oneLine(data []byte) []byte {
	text := bytes.TrimSpace(data)
	if bytes.ContainsAny(text, "\r\n") {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\n"), []byte(" ")), []byte("\r"), []byte(" "))
	}
	return text
}

func (t *tenure) read(m Message) (*event.Batch, error) {
	t.remarks = t.remarks[:0]
	if m.Fault != nil {
		return nil, m.Fault
	}
	text := oneLine(m.Data)
	if len(text) == 0 {
		return nil, errors.New("it is empty, and should be a record of JSON")
	}
	known := reader.Context{Time: event.NoTime, Line: int64(m.Sequence)}
	if t.Reading.Case == "" {
		known.Case = m.Case
	}
	t.lacking = false
	batch, err := t.records.JSON(text, known)
	if fault, ok := errors.AsType[*reader.Error](err); ok {
		return nil, fault.Err
	} else if err != nil {
		return nil, err
	} else if t.lacking {
		return nil, errors.New("it lacks a case id, or a time that can be read")
	}
	for span := range batch.Spans {
		switch id := batch.ID(span); {
		case len(id) > longestID:
			return nil, fmt.Errorf("its case id is longer than %d bytes", longestID)
		case known.Case == "" && m.Case != "" && string(id) != m.Case: // the rest of that case may be in another partition
			return nil, fmt.Errorf("its case is %q, but its subject has %q; make them agree, or leave out --case", printable.Excerpt(string(id), 60), printable.Excerpt(m.Case, 60))
		}
	}
	return batch, nil
}

func (t *tenure) skip(m Message, why error) {
	t.place.Skipped++
	t.Say(warning.Skipped.Warnf("%s: message %d is skipped: %v", t.Stream, m.Sequence, why))
}
