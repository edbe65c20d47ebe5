package rulerunner_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner"
)

const paid = "paid: G(order -> F[0,1h](pay & id == $id))"

func savedOrders(t *testing.T) []byte {
	c, _ := checker(t, paid, rulerunner.Options{Explain: true})
	for _, id := range []string{"A", "B"} {
		must(t, c.Feed(rulerunner.Event{Case: id, Name: "order", Time: time.Unix(1000, 0), Fields: map[string]any{"id": 7}}))
	}
	var saved bytes.Buffer
	must(t, c.Save(&saved))
	must(t, c.Close())
	return saved.Bytes()
}

func TestCheckerResumes(t *testing.T) {
	var warnings []string
	c, results := checker(t, paid+"\nquiet: G !pay", rulerunner.Options{Explain: true, Warn: func(text string) { warnings = append(warnings, text) }})
	must(t, c.Restore(bytes.NewReader(savedOrders(t))))
	must(t, c.Feed(rulerunner.Event{Case: "A", Name: "pay", Time: time.Unix(2000, 0), Fields: map[string]any{"id": 7}}))
	must(t, c.Feed(rulerunner.Event{Case: "B", Name: "pay", Time: time.Unix(2000, 0), Fields: map[string]any{"id": 8}}))
	must(t, c.Close())
	var got []string
	for _, r := range *results {
		got = append(got, r.Case+" "+r.Property+" "+r.Verdict.String())
	}
	if strings.Join(got, ", ") != "A paid satisfied, B paid violated" {
		t.Errorf("got %q", got)
	}
	if len(warnings) == 0 || !strings.Contains(warnings[0], `kept with their state: "paid"; new`) {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestRestoreRefuses(t *testing.T) {
	saved := savedOrders(t)
	c, _ := checker(t, paid, rulerunner.Options{})
	if err := c.Restore(bytes.NewReader(saved[:len(saved)-1])); err == nil || c.Feed(rulerunner.Event{Name: "order", Time: time.Now()}) == nil {
		t.Errorf("a state that is cut short gives %v, and the checker takes events", err)
	}
	c, _ = checker(t, paid, rulerunner.Options{})
	must(t, c.Feed(rulerunner.Event{Name: "order", Time: time.Now()}))
	if c.Restore(bytes.NewReader(saved)) == nil {
		t.Error("a checker that has had an event was restored")
	}
}

func TestStateHasNoJSON(t *testing.T) {
	c, _ := checker(t, paid, rulerunner.Options{})
	p, err := rulerunner.Compile("F a")
	must(t, err)
	for _, value := range []any{c, p.NewMonitor()} {
		if text, err := json.Marshal(value); err == nil || !strings.Contains(err.Error(), "Save") {
			t.Errorf("%T gives %s, %v", value, text, err)
		}
	}
}
