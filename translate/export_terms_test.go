package translate_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func TestAggregatesInProlog(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		p.runRules(t, []string{
			"check(exact, [[x = '0.1'], [x = '0.2']], satisfied), check(exact, [[x = '0.1'], [x = '0.21']], violated)",
			"check(thirds, [[x = 1], [x = 1], [x = 1]], satisfied)",
			"check(users, [[u = ann, ip = 1], [u = bo, ip = 2], [u = ann, ip = 1]], satisfied)",
			"check(users, [[u = ann, ip = 1], [u = bo, ip = 1]], violated)",
			"check(usual, [[x = 1], [x = 2], [x = '4.5']], satisfied), check(usual, [[x = 1], [x = 2], [x = '4.51']], violated)",
			"check(apart, [[x = 0], [x = 4294967296]], satisfied), check(peak, [[x = 4294967297], [x = 1]], satisfied)",
			"check(usual, [[], [x = 1]], violated)",
			"raises(check(exact, [[x = inf]], _), evaluation_error(int_overflow))",
			"raises(check(exact, [[x = '1e3000000000']], _), evaluation_error(int_overflow))",
			"raises(check(exact, [['sum(x)==0.3']], _), domain_error(field = value, _))",
		},
			linearRules(t, "exact", "F(sum(x) == 0.3)"), linearRules(t, "thirds", "F(sum(x / 3) == 1)"),
			linearRules(t, "apart", "X(distinct(x / 1) == 2)"), linearRules(t, "peak", "X(max[0,5](x) > 1)"),
			linearRules(t, "users", "G(distinct(u, ip == $ip) < 2)"), linearRules(t, "usual", "WX G(x <= 3 * avg[1,inf](x))"))
	})
}

// Near each power of two, an engine gives the right verdict or raises an error.
func TestPrologIntegersNeverWrap(t *testing.T) {
	var goals []string
	for _, bits := range []int{29, 30, 31, 32, 58, 59, 60, 61, 62, 63} {
		for _, n := range []uint64{1<<bits - 1, 1 << bits} {
			for _, name := range []string{"sum", "square", "constant"} {
				for _, sign := range []string{"", "-"} {
					outcome := "V == satisfied"
					if bits > 29 || name == "constant" {
						outcome = "( V == satisfied ; V == large, current_prolog_flag(bounded, true) )"
					}
					goals = append(goals, fmt.Sprintf("catch(check(%s, [[x = '%s%d'], [x = '%[2]s%[3]d']], V), "+
						"error(evaluation_error(int_overflow), _), V = large), %[4]s", name, sign, n, outcome))
				}
			}
		}
	}
	eachProver(t, func(t *testing.T, p prover) {
		p.runRules(t, goals, linearRules(t, "sum", "X(sum(x) / x == 2)"), linearRules(t, "square", "G(max(x) * min(x) > 500000000)"),
			linearRules(t, "constant", "G(sum(x) < 100000000000000000000)"))
	})
}

func TestComputedFieldsInProlog(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		p.runRules(t, []string{
			"check(rise, [[v = 1, 'v + 5' = 6], [v = 6, 'v + 5' = 11]], satisfied)",
			"check(rise, [[v = 1, 'v + 5' = 6], [v = 7, 'v + 5' = 12]], violated)",
			"check(rise, [[v = 1, 'v + 5' = ''], []], violated)",
			"check(rise, [[v = 1], [v = 6]], satisfied), check(rise, [[v = 1], [v = '6.001']], violated)",
			"check(slow, [['nanoseconds(took)' = 1999999999]], satisfied)",
			"raises(check(slow, [[took = 1]], _), existence_error(computed_field, 'nanoseconds(took)'))",
			"check(slow, [[took = '1.5s']], satisfied), check(slow, [[took = '1m']], violated)",
			"raises(check(same, [[u = '\\xC9\\']], _), existence_error(computed_field, 'lower(u)'))",
			"check(same, [[u = '\\xC9\\', 'lower(u)' = e], [u = 'E']], satisfied)",
			"raises(check(day, [[d = 1]], _), existence_error(computed_field, 'weekday(d)'))",
			"check(day, [[d = 1, 'weekday(d)' = 6]], violated)",
			"check(fits, [['used > 0.9 * limit']], violated)",
			"check(fits, [[used = '2.7', limit = 3]], satisfied), check(fits, [[used = '2.71', limit = 3]], violated)",
		},
			linearRules(t, "rise", "G WX(v <= $v + 5)"), linearRules(t, "slow", "G(max(took) < 2s)"), groundRules(t, "fits", "G !(used > 0.9 * limit)"),
			linearRules(t, "same", "G WX(lower(u) == lower($u))"), linearRules(t, "day", "G(max(weekday(d)) < 6)"))
	})
}

func TestAFileHasOnlyTheArithmeticThatItNeeds(t *testing.T) {
	for _, c := range []struct{ formula, prolog, datalog string }{
		{"G WX(v <= $v)", "", ""},
		{"G WX(v <= $v + 5)", "rr_plus rr_fraction rr_product", ""},
		{"G(distinct(u) < 5)", "rr_reduce rr_union", "rr_shares rr_search"},
		{"G(count(a) <= count(b))", "rr_reduce", "rr_shares"},
		{"G(count(a) / count(b) < 2)", "rr_reduce rr_over( rr_product", "rr_shares rr_euclid (over,"},
		{"G(x < count(a) + 1)", "rr_reduce rr_plus rr_fraction rr_product", "rr_shares rr_euclid rr_convert (plus,"},
	} {
		rules := linearRules(t, "p", c.formula)
		hasJust(t, c.formula, provers[0].program(t, translate.Export{Properties: []translate.Rules{rules}}).String(),
			c.prolog, "rr_reduce rr_union rr_over( rr_plus rr_fraction rr_product rr_least")
		hasJust(t, c.formula, datalog(t, "", rules), c.datalog, "rr_shares rr_search rr_euclid rr_convert (over, (plus,")
	}
}

func hasJust(t *testing.T, formula, program, wanted, all string) {
	t.Helper()
	for word := range strings.FieldsSeq(all) {
		if want := strings.Contains(wanted, word); strings.Contains(program, word) != want {
			t.Errorf("%s: has %s should be %t", formula, word, want)
		}
	}
}

func TestAggregatesInDatalog(t *testing.T) {
	for _, module := range []string{"", "m"} {
		program := datalog(t, module, linearRules(t, "rate", "G(count(a) / count(true) <= (limit))"), linearRules(t, "users", "G(distinct(u) < 2)"))
		prefix := map[string]string{"m": "m_"}[module]
		const first = `cell(c,1). field(c,1,"limit",0). field(c,1,"u","ann"). cell(c,2). observed(c,2,"a"). field(c,2,"u","ann").`
		wantAnswer(t, program+first+`field(c,2,"limit",decimal(5,-1)).`, prefix+`verdict("rate",c,satisfied)`, prefix+`verdict("users",c,satisfied)`)
		wantAnswer(t, program+first+`field(c,2,"limit",decimal(499,-3)).`, prefix+`verdict("rate",c,violated)`, prefix+`verdict("users",c,satisfied)`)
		for _, limit := range []string{"decimal(6,8)", "decimal(1,10)", "decimal(1,-10)", `decimal(123456,1,"7")`, "inf"} {
			output, status := clingo(t, program+first+`field(c,2,"limit",`+limit+`).`)
			if status != 10 || !strings.Contains(output, prefix+"overflow(c,2)") || strings.Contains(output, `verdict("rate"`) {
				t.Errorf("%s: status %d and %s", limit, status, output)
			}
		}
	}
}

func TestComputedFieldsInDatalog(t *testing.T) {
	rules := linearRules(t, "rise", "G WX(v <= $v + 5)")
	program := datalog(t, "", rules)
	if output, status := clingo(t, program+`cell(c,1). field(c,1,"v",1).`); status != 10 || !strings.Contains(output, `"give the computed field","v + 5"`) {
		t.Errorf("status %d and %s", status, output)
	}
	wantAnswer(t, program+`cell(c,1). field(c,1,"v",1). field(c,1,"v + 5",6). cell(c,2). field(c,2,"v",6). field(c,2,"v + 5",nan).`,
		`verdict("rise",c,satisfied)`)
	wantAnswer(t, datalog(t, "", linearRules(t, "soon", "with(d) X(d <= $d + 1ns)"))+
		`cell(c,1). field(c,1,"nanoseconds(d + 1ns)",2). cell(c,2). field(c,2,"nanoseconds(d)",3).`, `verdict("soon",c,violated)`)
}

func TestWhatAnExportRefuses(t *testing.T) {
	for formula, want := range map[string]string{
		"G(avg(x) < 1)":                    "has avg, and the Datalog export has only count and distinct",
		"G(distinct(x) < 3000000000)":      "the number 3000000000 beside an aggregate",
		`G WX(v <= $v + 5 & "v + 5" < $v)`: `"v + 5" names both a field and a term`,
	} {
		var text strings.Builder
		err := translate.Export{Properties: []translate.Rules{linearRules(t, "p", formula)}}.WriteDatalog(&text)
		if err == nil || !strings.Contains(err.Error(), want) || text.Len() > 0 {
			t.Errorf("%s: got %v, want %q", formula, err, want)
		}
	}
	w := translate.NewFactWriter(io.Discard)
	w.Fields = []linear.Field{{Name: "x", Number: true}, {Name: "x", Number: true, Computed: linear.ComputedNumber}}
	if err := w.Event("", nil, 0, []string{"", "16"}); err == nil {
		t.Error("a field has two numbers")
	}
}
