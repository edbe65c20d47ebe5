package backends

import (
	"errors"
	"fmt"
	"math"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A checker keeps from the engines any event that breaks the rules of [Event].
type checker struct {
	needs []event.Schema // by system
	// latest has the time of each trace of Timed rules that has had a cell.
	latest map[traceKey]int64
}

// decimal matches a number. Its exponent is short enough for the integers of any Prolog.
var decimal = lazy.Regexp(`^-?(inf|[0-9]+(\.[0-9]+)?(e-?[0-9]{1,16})?)$`)

func newChecker(rules []translate.Rules) (*checker, error) {
	if len(rules) == 0 {
		return nil, errors.New("there is no rule system to run")
	}
	c := &checker{latest: map[traceKey]int64{}}
	for i := range rules {
		if (rules[i].Ground == nil) == (rules[i].Linear == nil) {
			return nil, fmt.Errorf("system %d must have either ground or linear rules", i)
		}
		c.needs = append(c.needs, (*property.Property)(&rules[i]).Needs())
	}
	return c, nil
}

func (c *checker) check(events []Event) error {
	for i := range events {
		e := &events[i]
		if e.System < 0 || e.System >= len(c.needs) {
			return fmt.Errorf("a cell is for system %d, but the session has %d", e.System, len(c.needs))
		}
		needs, previous := &c.needs[e.System], -1
		for _, o := range e.Observed {
			if o <= previous || o >= len(needs.Observations) {
				return fmt.Errorf("a cell's observations %v are not ascending indexes below %d", e.Observed, len(needs.Observations))
			}
			previous = o
		}
		if needs.Timed || e.Tick || e.Time != 0 {
			if err := c.checkTime(e, needs.Timed); err != nil {
				return err
			}
		}
		if !e.Tick && len(e.Values)+len(needs.Fields) > 0 {
			if err := checkValues(e.Values, needs.Fields); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *checker) checkTime(e *Event, timed bool) error {
	key := traceKey{e.System, e.Trace}
	latest, begun := c.latest[key]
	switch {
	case !timed:
		return fmt.Errorf("system %d has no bound in time, so it takes no time and no tick", e.System)
	case e.Time == math.MinInt64 || e.Time == math.MaxInt64:
		return fmt.Errorf("the time %d is out of range", e.Time)
	case e.Tick && (e.First || !begun):
		return fmt.Errorf("trace %d has a tick before its first cell", e.Trace)
	case e.Tick && len(e.Observed)+len(e.Values) > 0:
		return fmt.Errorf("trace %d has a tick with observations or values", e.Trace)
	case begun && !e.First && e.Time < latest:
		return fmt.Errorf("the time of trace %d goes back from %d to %d", e.Trace, latest, e.Time)
	}
	c.latest[key] = e.Time
	return nil
}

func checkValues(values []string, fields []event.Field) error {
	if len(values) != len(fields) {
		return fmt.Errorf("a cell has %d values for %d fields", len(values), len(fields))
	}
	for i, f := range fields {
		if f.Number && values[i] != "" && !decimal().MatchString(values[i]) {
			return fmt.Errorf("the value %q of the field %q is not a number", values[i], f.Name)
		}
	}
	return nil
}
