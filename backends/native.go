package backends

import (
	"context"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// eventsBetweenChecks is how often the native engine looks for cancellation.
const eventsBetweenChecks = 1024

// A nativeEngine has an engine for each system, as a session's events are for one system each.
type nativeEngine struct {
	ctx     context.Context
	systems []nativeSystem
}

type nativeSystem struct {
	engine engine.Engine
	fields []event.Field
	// batch holds just the cell that is being run.
	batch *event.Batch
	// slots numbers the traces without gaps. That of the latest trace is at hand, unless it is negative.
	slots       map[int]int
	trace, slot int

	number  value.Number
	encoded []byte
}

func startNative(ctx context.Context, rules []translate.Rules, _ command) (stepper, error) {
	e := &nativeEngine{ctx: ctx}
	for i := range rules {
		p := (*property.Property)(&rules[i])
		schema := event.NewIndex(p.Needs())
		s := nativeSystem{fields: schema.Fields, slots: map[int]int{}, slot: -1}
		s.batch = &event.Batch{Observed: make([]uint64, schema.Words()), Times: make([]int64, 1)}
		var err error
		s.engine, err = local.New([]*property.Property{p}, schema)
		if err != nil {
			return nil, err
		}
		s.engine.Prepare(s.batch, nil)
		e.systems = append(e.systems, s)
	}
	return e, nil
}

func (e *nativeEngine) step(events []Event, verdicts []translate.Verdict) error {
	for i := range events {
		if i%eventsBetweenChecks == 0 && e.ctx.Err() != nil {
			return e.ctx.Err()
		}
		next := &events[i]
		s := &e.systems[next.System]
		if next.First || next.Trace != s.trace || s.slot < 0 {
			s.turnTo(&next.Cell)
		}
		var err error
		if next.Tick {
			_, err = s.engine.Tick(s.slot, next.Time)
		} else {
			err = s.read(next)
		}
		if err != nil {
			return fmt.Errorf("system %d, trace %d: %w", next.System, next.Trace, err)
		}
		verdicts[i] = s.engine.Verdicts(s.slot)[0]
	}
	return nil
}

// turnTo makes a cell's trace the latest, and starts it if the cell is its first.
func (s *nativeSystem) turnTo(c *Cell) {
	slot, known := s.slots[c.Trace]
	if !known {
		slot = len(s.slots)
		s.slots[c.Trace] = slot
	} else if c.First {
		s.engine.Free(slot)
	}
	if c.First || !known {
		s.engine.Start(slot, engine.All)
	}
	s.trace, s.slot = c.Trace, slot
}

func (s *nativeSystem) read(cell *Event) error {
	b := s.batch
	b.Observed[0] = 0
	if len(b.Observed) > 1 {
		clear(b.Observed)
	}
	for _, o := range cell.Observed {
		b.Observed[o/64] |= 1 << (o % 64)
	}
	b.Times[0] = cell.Time
	b.Values.Truncate(0)
	for i, text := range cell.Values {
		s.encoded = append(s.encoded[:0], text...)
		if s.fields[i].Number && text != "" {
			if !s.number.Parse(s.encoded, value.Point) {
				return fmt.Errorf("the number %s is out of range", text)
			}
			s.encoded = s.number.Append(s.encoded[:0])
		}
		b.Values.Add(s.encoded)
	}
	_, _, err := s.engine.Run(s.slot, 0, 1)
	return err
}

func (*nativeEngine) close() error { return nil }
