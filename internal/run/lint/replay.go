package lint

import (
	"context"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// notation writes an example as --trace takes it.
func notation(e decide.Example) string {
	var cells []string
	for _, c := range e.Cells {
		var names, fields []string
		for _, name := range c.Names {
			names = append(names, spelt(name))
		}
		if e.Timed && !slices.ContainsFunc(c.Fields, func(f decide.Field) bool { return f.Name == "time" }) {
			fields = append(fields, "time="+duration.Format(c.Time))
		}
		for _, f := range c.Fields {
			fields = append(fields, term(f.Name)+"="+term(f.Text))
		}
		cell := strings.Join(names, ",")
		if len(fields) > 0 || cell == "" {
			cell += "{" + strings.Join(fields, ",") + "}"
		}
		cells = append(cells, cell)
	}
	return "[" + strings.Join(cells, " - ") + "]"
}

var plainTerm = lazy.Regexp(`^[\w.:+/-]+$`)

func term(text string) string {
	if plainTerm().MatchString(text) {
		return text
	}
	return spelt(text)
}

// judge returns what replays an example, from its text, as check would. It accepts the example
// if the property holds or fails as wanted. Of an endless example it reads two rounds, and
// accepts any verdict that is not certainly the other one.
func judge(ctx context.Context, p *property.Property, wantsToHold bool) decide.Judge {
	return func(e decide.Example) bool {
		endless := e.Repeats > 0
		e.Cells = slices.Concat(e.Cells, e.Cells[len(e.Cells)-e.Repeats:])
		verdict, ok := replay(ctx, p, notation(e), endless)
		return ok && (verdict.Holds() == wantsToHold || endless && !verdict.Certain())
	}
}

func replay(ctx context.Context, p *property.Property, trace string, openEnded bool) (verdict translate.Verdict, ok bool) {
	r, err := runner.New(runner.Options{
		Properties: []*property.Property{p}, Cases: runner.Cases{OpenEnded: openEnded}, Results: runner.AllResults,
		Result: func(r *runner.Result) { verdict, ok = r.Verdict, true },
	})
	if err != nil {
		return 0, false
	}
	input := feed.Input{Sources: []feed.Source{feed.Inline("example", trace)}, Options: reader.Options{Notify: func(warning.Notice) {}}}
	err = input.Into(ctx, r)
	if r.Close() != nil || err != nil {
		return 0, false
	}
	return verdict, ok
}
