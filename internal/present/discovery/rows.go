package discovery

import (
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/discover"
)

type ruleRow struct {
	Name       string   `json:"name"`
	Formula    string   `json:"formula"`
	Template   string   `json:"template"`
	Arguments  []string `json:"arguments"`
	Count      int      `json:"count,omitzero"`
	Field      string   `json:"field,omitzero"`
	Within     string   `json:"within,omitzero"`
	Activated  int      `json:"activated"`
	Violated   int      `json:"violated"`
	Exceptions []string `json:"exceptions,omitzero"`
	Flags      []string `json:"flags,omitzero"`
}

// JSONLines writes a row for each rule.
func (w *Writer) JSONLines() error {
	flags, err := w.model.Flags.Lines()
	if err != nil {
		return err
	}
	names := w.glossary.names(w.model.Rules)
	for i, r := range w.model.Rules {
		out := ruleRow{
			Name: names[i], Formula: r.Formula(discover.Quoted), Template: r.Name, Count: r.Count, Field: r.Field(),
			Activated: r.Activated, Violated: r.Violated, Flags: flags,
		}
		for _, k := range slices.Concat(r.A, r.B) {
			out.Arguments = append(out.Arguments, k.Name)
		}
		if r.Within > 0 {
			out.Within = duration.Format(r.Within)
		}
		for _, e := range r.Exceptions {
			out.Exceptions = append(out.Exceptions, e.Case)
		}
		line, err := json.Marshal(out, row.JSON)
		if err != nil {
			return err
		}
		w.printf("%s\n", line)
	}
	return nil
}
