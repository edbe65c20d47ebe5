package pack

import (
	"slices"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func TestComputedFieldsKeepTheirPlaces(t *testing.T) {
	fields := []event.Field{
		{Name: "y", Number: true, Computed: linear.ComputedNumber},
		{Name: "x", Number: true},
		{Name: "x", Number: true, Computed: linear.ComputedNumber},
	}
	p := New(event.Schema{Fields: fields})
	b := p.Trace([]reference.Cell{{Fields: map[string]string{"x": "1.500", "y": "-2"}}, {Fields: map[string]string{"x": "many"}}, {}})
	got := make([]string, b.Values.Len())
	for i := range got {
		if value := b.Values.At(i); len(value) > 0 {
			got[i] = event.NumberText(value)
		}
	}
	if want := []string{"-2", "1.5", "1.5", "", "", "", "", "", ""}; !slices.Equal(got, want) || p.Err() != nil {
		t.Errorf("got %q, %v; want %q", got, p.Err(), want)
	}
}
