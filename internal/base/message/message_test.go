package message

import (
	"errors"
	"io"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/option"
)

func TestOnlyNamesOfOptionsAreRespelled(t *testing.T) {
	inner := Errorf("give %s, not %q: %w", option.SortBy, "--sort-by", io.EOF)
	err := Errorf("line %d: %w; %s", 3, inner, Textf("or %s", option.NoCase))
	if want := `line 3: give --sort-by, not "--sort-by": EOF; or --no-case`; err.Error() != want {
		t.Errorf("got %s, want %s", err, want)
	}
	respelled := Respell(err, func(name option.Name) string { return "o." + string(name) })
	if want := `line 3: give o.SortBy, not "--sort-by": EOF; or o.NoCase`; respelled.Error() != want || !errors.Is(respelled, io.EOF) {
		t.Errorf("got %s, want %s with its cause", respelled, want)
	}
}
