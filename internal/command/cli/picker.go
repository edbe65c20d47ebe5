package cli

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A casePicker chooses the case that --only-case names, or all if it names none.
type casePicker struct {
	want    string
	found   bool
	named   bool // some case has an id
	nearest string
}

func newCasePicker(id string) *casePicker {
	return &casePicker{want: norm.NFC.String(strings.TrimSpace(id))}
}

func (p *casePicker) choose(c *route.Case) engine.Choice {
	if p.want == "" || c.ID == p.want {
		p.found = true
		return engine.All
	}
	if !p.found && c.ID != "" {
		p.named, p.nearest = true, nearest.Name(p.want, []string{p.nearest, c.ID})
	}
	return engine.None
}

// check fails if the input had no such case.
func (p *casePicker) check() error {
	switch {
	case p.found:
		return nil
	case !p.named:
		return errors.New("--only-case was given, but the input is a single trace; name the field of case ids with --case")
	case p.nearest == "":
		return fmt.Errorf("there is no case %q; check --output csv lists the cases", p.want)
	}
	return fmt.Errorf("there is no case %q; the nearest is %q", p.want, p.nearest)
}
