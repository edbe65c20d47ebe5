package observe

import (
	"bytes"
	"net/netip"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A tester marks the observations that a record's fields make hold.
type tester struct {
	*draft
	values   *valueTable
	names    *namer
	numbers  *numberReader
	dates    *dateReader
	observer Observer
	observed expr.Bits

	// value is what is being tested. It is kept here since the observer would move it to the heap.
	value   expr.Value
	address netip.Addr
	// wholeTime is the time of a value whose items are being tested.
	wholeTime value.Instant
}

var (
	flagAsActivity = warning.Activity.Cause("true value", "counted as a Declare activity too, since a formula observes that name (there, write == true)")
	flagInOther    = warning.Spelling.Cause("true value", "counted as an observation, though the name differs in letter case and the event is another,")
	notBoolean     = warning.Boolean.Cause("value", "other than true, yes, 1 and their opposites taken as false")
	notAnAddress   = warning.Address.Cause("value", "compared as false for not being an IP address")
	wholeList      = warning.List.Cause("list", "compared as a whole (to test the items, use has)")
	lastItem       = warning.List.Cause("list", "compared by the last item alone (to test all items, use has)")
)

// testAll evaluates the observations of the schema.
func (t *tester) testAll(r *record.Record) {
	for _, at := range t.values.present {
		if f := &t.plan.Wanted[at]; (len(f.Flags) > 0 || f.Tests != nil) && !f.Filters {
			t.test(at, r)
		}
	}
}

// test evaluates the observations on a field that the record has.
func (t *tester) test(at FieldID, r *record.Record) {
	f, d := &t.plan.Wanted[at], t.values.get(at)
	if len(f.Flags) > 0 && len(d.clean()) > 0 && !f.InCase && !t.plays(record.CaseRole, d) && t.isTrue(at, d, r) {
		for _, bit := range f.Flags {
			t.observed.Set(bit)
		}
	}
	switch {
	case f.Tests == nil:
	case d.Kind == record.NaN:
		t.numbers.countNaN(at, d)
	default:
		t.compare(at, d)
	}
}

func (t *tester) plays(role record.Role, d *datum) bool {
	return t.values.comesFrom(t.state.fields[role], d)
}

// isTrue reports whether a field makes the plain observation of its name hold.
func (t *tester) isTrue(at FieldID, d *datum, r *record.Record) bool {
	f := &t.plan.Wanted[at]
	holds, isBoolean := value.Boolean(d.clean())
	if f.Activity && (r.Event != nil || t.state.fields[record.EventRole] != 0) {
		if f.OnlyActivity {
			return false
		}
		if holds && string(t.names.eventName(r)) != f.Name {
			t.count(flagAsActivity, at, nil)
		}
	}
	if isBoolean && (!holds || d.Key.Name == f.Name) {
		return holds
	}
	switch name := t.names.eventName(r); {
	case string(name) == f.Name: // it holds anyway, and logs do name a measurement after its event
	case holds && name != nil:
		t.count(flagInOther, at, []byte(d.Key.Name))
	case !isBoolean && (name == nil || d.Kind != record.Composite):
		t.count(notBoolean, at, d.clean())
	}
	if !isBoolean {
		t.observer.OddFlag(at, d.clean())
	}
	return holds
}

// compare evaluates the tests on a field.
func (t *tester) compare(at FieldID, d *datum) {
	f, v := &t.plan.Wanted[at], &t.value
	if f.wantsOne {
		t.checkSingle(at, d)
	}
	*v = expr.TextValue(d.clean(), d.Text, d.Kind == record.Exact && !t.plays(record.EventRole, d))
	if f.Tests.ReadsNumber && len(d.clean()) > 0 {
		v.Number = t.numbers.amount(at, d, f.precision())
		if v.Number == nil && f.Tests.NeedsNumber {
			t.numbers.object(at, d)
		}
	}
	if f.Tests.ReadsTime && len(d.clean()) > 0 {
		v.Time = t.dates.read(at, d.clean())
		if v.Time == nil && f.Tests.NeedsTime {
			t.dates.object(at, d.clean())
		}
	}
	if f.Tests.NeedsAddress && len(d.clean()) > 0 {
		v.Address = t.readAddress(d.clean())
		if v.Address == nil {
			t.objectToAddress(at, d.clean())
		}
	}
	present := len(v.Text) > 0
	if present {
		f.Tests.Mark(v, t.observed)
		if cause := t.observer.Value(at, v, false); cause != nil {
			t.count(cause, at, v.Text)
		}
	}
	if len(f.Tests.OfItems) > 0 && (present || d.Item) {
		t.compareItems(at, d)
	}
}

// markCertain is the fast path of compare. For a value that settles something or earns a
// warning, it marks nothing and is false. It leaves the value in t.value.
func (t *tester) markCertain(at FieldID, v expr.Value, clean []byte, kind record.Kind) bool {
	f := &t.plan.Wanted[at]
	if f.Tests.ReadsNumber {
		v.Number = t.numbers.certain(at, clean, kind, f.precision())
	}
	if f.Tests.ReadsTime {
		v.Time = t.dates.certain(clean)
	}
	if f.Tests.NeedsAddress {
		v.Address = t.readAddress(clean)
		if v.Address == nil {
			return false
		}
	}
	t.value = v
	if f.Tests.ReadsNumber && v.Number == nil || f.Tests.ReadsTime && v.Time == nil || len(f.Tests.OfItems) > 0 || t.observer.Heeds(at, &t.value) {
		return false
	}
	f.Tests.Mark(&t.value, t.observed)
	return true
}

// readAddress returns nil for a text that is no address.
func (t *tester) readAddress(text []byte) *netip.Addr {
	address, ok := expr.ParseAddress(text)
	if !ok {
		return nil
	}
	t.address = address
	return &t.address
}

func (t *tester) objectToAddress(at FieldID, text []byte) {
	if t.lenient || value.IsPlaceholder(text) {
		t.count(notAnAddress, at, text)
		return
	}
	t.failf("field %q is compared with a range of addresses, but %s is not an IP address; correct it, leave the record out with %s, or give %s to let such comparisons be false",
		t.plan.Wanted[at].Name, record.Quote(text), option.Where, option.Lenient)
}

// checkSingle counts a list that a test takes for a single value.
func (t *tester) checkSingle(at FieldID, d *datum) {
	if d.isArray() {
		t.count(wholeList, at, d.clean())
	} else if d.Item && len(t.values.items(d)) > 1 {
		t.count(lastItem, at, d.clean())
	}
}

// compareItems evaluates the tests that are for each item. An item of another type is just not equal.
// It expects the value as a whole in t.value.
func (t *tester) compareItems(at FieldID, d *datum) {
	tests, v := t.plan.Wanted[at].Tests, &t.value
	if d.Kind.CanName() && record.IsList(d.clean()) { // a text such as [INFO] is a single value too
		tests.MarkItem(&expr.Value{Text: d.clean()}, t.observed)
	}
	isTime := v.Time != nil
	if isTime {
		t.wholeTime = *v.Time
	}
	for _, item := range t.values.items(d) {
		clean := value.Clean(item.Text)
		*v = expr.TextValue(clean, item.Text, item.Kind == record.Exact)
		if tests.ReadsItemNumbers && len(clean) > 0 {
			v.Number = t.numbers.item(at, clean, item.Kind)
		}
		switch {
		case isTime && bytes.Equal(clean, d.clean()): // to read it again would count its warning twice
			v.Time = &t.wholeTime
		case tests.ReadsTime && len(clean) > 0:
			v.Time = t.dates.read(at, clean)
		}
		t.observer.Value(at, v, true)
		tests.MarkItem(v, t.observed)
	}
}
