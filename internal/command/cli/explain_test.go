package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// logOf writes a CSV log whose rows are parted by spaces.
func logOf(t *testing.T, rows string) string {
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(rows, " ", "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func reasonOf(t *testing.T, args ...string) string {
	var row struct{ Reason string }
	o := run(append([]string{"explain", "--output", "jsonl"}, args...)...)
	if err := json.Unmarshal([]byte(o.stdout), &row); err != nil {
		t.Fatalf("%q: %v\n%s", args, err, o.stderr)
	}
	return row.Reason
}

func TestReasonSentences(t *testing.T) {
	const approved = `G(order -> F[0,1h](approve & role == "manager"))`
	const answered = "G(req -> F(resp & id == $id))"
	for _, c := range [][3]string{
		{`G(a -> role == "manager")`, "event,role a,intern", `role was "intern", not "manager"`},
		{`G(a -> role != "intern")`, "event,role a,intern", `role was "intern"`},
		{`G(a -> role not in ("x", "y"))`, "event,role a,y", `role was "y", which is one of ("x", "y")`},
		{`G(a -> role =~ "^m")`, "event,role a,intern", `role was "intern", not a match for "^m"`},
		{`G(a -> role == "x")`, "event,role a,\x1b[2J", `role was "\u001b[2J", not "x"`},
		{"G(a -> status < 500)", "event,status a,", "status is missing"},
		{"G(a -> status < 500)", "event,status a,503", "status was 503, not less than 500"},
		{"G(a -> !exists(error))", "event,error a,oops", "error is present"},
		{"G(used <= $limit)", "event,used,limit a,7,5", "used was 7, not at most $limit (5)"},
		{"G(used <= $limit)", "event,used,limit a,7,", "$limit is missing"},
		{"G(a -> X(b & ok == true & n > 1 & m > 1))", "event,ok,n,m a,,, b,false,2,0", "in the next event, ok was false and m was 0, not more than 1"},
		{"G(a -> X(b & ok == true))", "event,ok a, c,false", "the next event was c, not b"},
		{approved, "event,time,role order,0, note,4000, approve,5400,manager", "approve came after 1h30m, and was due within 1h"},
		{
			approved, "event,time,role order,0, approve,60,intern note,90,",
			`no approve with role == "manager" came within 1h; approve came at cell 2, but role was "intern", not "manager"`,
		},
		{"G(a -> F[1m,1h] b)", "event,time a,0 b,5", "no b came 1m to 1h later; b came after 5s, and was due 1m to 1h later"},
		{"G(b -> O[0,1m] a)", "event,time a,0 b,90", "a came 1m30s before, and was due within 1m before"},
		{"G(a -> X[0,30s] true)", "event,time a,0 b,40", "the next event came after 40s, and was due within 30s"},
		{"G(a -> G[0,1m] !b)", "event,time a,0 c,1 b,20", "b came at cell 3; cell 3 came 20s after cell 1"},
		// The answer to another request is a bystander, and so is one to an earlier request.
		{answered, "event,id req,1 req,2 resp,2", `no resp with id == $id ($id = "1") came after it`},
		{"G(req -> F resp)", "event req resp req", "no resp came after it"},
		{answered, "event,id req,1 resp,", `no resp with id == $id ($id = "1") came after it; resp came at cell 2, but id is missing`},
		{answered, "event,id resp,1 req,1", `no resp with id == $id ($id = "1") came after it; resp came only before it, at cell 1`},
		{"G(a -> F[0,1m](b | c))", "event,time a,0 c,90", "b or c came after 1m30s, and was due within 1m"},
		{
			`G(event == "a" -> F(event == "b" & n > 1))`, "event,n a, c,0 b,1",
			`no event with event == "b" & n > 1 came after it; an event came at cell 3, but n was 1, not more than 1`,
		},
		{"G(a -> F[0,2] b)", "event a c c b", "b came after 3 cells, and was due within 2 cells"},
		{"G(a -> !c W b)", "event a d c b", "c came at cell 3; no b came by then; b came only after that, at cell 4"},
		{"G(a -> !c S b)", "event b c a", "c came at cell 2; no b came in between; b came only before that, at cell 1"},
		{"G(a -> X[3] b)", "event a b", "fewer than 3 events came after it"},
		{"F G a", "event a b", "cell 2 was b, not a; cell 2 was the last"},
		{"G(a -> count(b) >= 50)", "event b b a", "b came 2 of 50 times up to it"},
		{
			"G(failed -> count[0,1m](failed & ip == $ip) < 2)", "event,time,ip failed,0,x failed,1,y failed,2,x",
			`failed with ip == $ip ($ip = "x") came 2 times within 1m before, and at most 1 is allowed`,
		},
	} {
		if got := reasonOf(t, "-f", c[0], logOf(t, c[1])); got != c[2] {
			t.Errorf("%s on %s:\n got %s\nwant %s", c[0], c[1], got, c[2])
		}
	}
}

func TestTemplatesAreExplainedInTheirOwnWords(t *testing.T) {
	const at1, at2, at3 = " at cell 1 must ", " at cell 2 must ", " at cell 3 must "
	for _, c := range [][4]string{
		{"existence(a, 50)", "a - b - a", "The case must have a at least 50 times", "a came 2 of 50 times in the whole case"},
		{"at_least(a, 1)", "b", "The case must have a at least once", "no a came in the whole case"},
		{"absence(a)", "b - a", "The case must not have a", "a came once in the whole case, and none is allowed"},
		{"at_most(a, 1)", "a - a - a", "The case may have a at most once", "a came 3 times in the whole case, and at most 1 is allowed"},
		{"exactly(a, 2)", "a", "The case must have a exactly 2 times", "a came 1 of 2 times in the whole case"},
		{"init(a)", "b - a", "The case must begin with a", "the first event was b, not a"},
		{"end(a)", "a - b", "The case must end with a", "cell 2 was b, not a; cell 2 was the last"},
		{"choice(a, b)", "c", "The case must have a or b", "no a came in the whole case; no b came in the whole case"},
		{"exclusive_choice(a, b)", "c - a - b", "The case must have a or b, but not both", "a came at cell 2; b came at cell 3"},
		{"responded_existence(a, b)", "c - a", "a" + at2 + "share its case with b", "no b came in the whole case"},
		{"co_existence(a, b)", "c - b", "b" + at2 + "share its case with a", "no a came in the whole case"},
		{"response(a, b)", "a - b - a", "a" + at3 + "be followed by b", "no b came after it"},
		{"alternate_response(a, b)", "a - a", "a" + at1 + "be followed by b, with no other a in between", "a came at cell 2; no b came by then"},
		{"alternate_response(a, b)", "a - c", "a" + at1 + "be followed by b, with no other a in between", "no b came after it"},
		{"chain_response(a, b)", "a", "a" + at1 + "be followed directly by b", "no event came after it"},
		{"precedence(a, b)", "b - a", "b" + at1 + "be preceded by a", "no a came before it; a came only after it, at cell 2"},
		{
			"alternate_precedence(a, b)", "a - b - b", "b" + at3 + "be preceded by a, with no other b in between",
			"b came at cell 2; no a came in between; a came only before that, at cell 1",
		},
		{"chain_precedence(a, b)", "a - c - b", "b" + at3 + "be preceded directly by a", "the event before was c, not a"},
		{"succession(a, b)", "c - b", "b" + at2 + "be preceded by a", "no a came before it"},
		{"alternate_succession(a, b)", "a", "a" + at1 + "be followed by b, with no other a in between", "no b came after it"},
		{"chain_succession(a, b)", "b", "b" + at1 + "be preceded directly by a", "no event came before it"},
		{"not_responded_existence(a, b)", "b - a", "a" + at2 + "not share its case with b", "b came at cell 1"},
		{"not_co_existence(a, b)", "a - b", "a" + at1 + "not share its case with b", "b came at cell 2"},
		{"not_response(a, b)", "a - c - b", "a" + at1 + "not be followed by b", "b came at cell 3"},
		{"not_precedence(a, b)", "a - c - b", "b" + at3 + "not be preceded by a", "a came at cell 1"},
		{"not_succession(a, b)", "a - c - b", "a" + at1 + "not be followed by b", "b came at cell 3"},
		{"not_chain_response(a, b)", "a - b", "a" + at1 + "not be followed directly by b", "the next event was b"},
		{"not_chain_precedence(a, b)", "a - b", "b" + at2 + "not be preceded directly by a", "the event before was a"},
		{"not_chain_succession(a, b)", "a - b", "a" + at1 + "not be followed directly by b", "the next event was b"},
		{"precedence(F a, b)", "b", "Each b must be preceded by an event with F a", "the first event was b; no event with F a came by then"},
	} {
		_, got, _ := strings.Cut(run("explain", "-f", c[0], "--trace", "["+c[1]+"]").stdout, "\n")
		if want := "  " + c[2] + ".\n  Reason: " + c[3] + ".\n"; !strings.HasPrefix(got, want) || !strings.Contains(got, "\n  As a formula: ") {
			t.Errorf("%s on %s:\n%swant\n%s", c[0], c[1], got, want)
		}
	}
}

func TestConstraintsWithConditionsAndTime(t *testing.T) {
	const a, b = "a at cell 1 (line 2, 0s)", "b at cell 2 (line 3, 1h30m)"
	for _, c := range [][3]string{
		{"Response[a, b] | | |0,1,h", a + " must be followed by b, within 1h", "b came after 1h30m, and was due within 1h"},
		{
			"Alternate Response[a, b] | | |0,1,h", a + " must be followed by b, within 1h, with no other a in between",
			"b came after 1h30m, and was due within 1h",
		},
		{
			"Chain Precedence[a, b] | |T.user is bob |0,1,h", b + ` must be preceded directly by a with user == "bob", within 1h before`,
			`in the event before, user was "ann", not "bob"; a came 1h30m before, and was due within 1h before`,
		},
		{
			"Precedence[a, b] | |different user |0,2,h", b + ` with $user = "ann" must be preceded by a with user != $user, within 2h before`,
			`no a with user != $user ($user = "ann") came within 2h before; a came at cell 1, but user was "ann", which is $user ("ann")`,
		},
		{
			"Responded Existence[b, a] | | |0,1,h", b + " must share its case with a, within 1h before or after",
			"a came 1h30m before, and was due within 1h before or after",
		},
		{"Not Response[a, b] | | |0,2,h", a + " must not be followed by b, within 2h", "b came at cell 2; cell 2 came 1h30m after cell 1"},
		{
			"Existence2[b] | |0,2,h", "The case must have b at least 2 times, within 2h, counting from the first event",
			"b came 1 of 2 times within 2h, counting from the first event",
		},
	} {
		model := filepath.Join(t.TempDir(), "model.decl")
		if err := os.WriteFile(model, []byte(c[0]), 0o600); err != nil {
			t.Fatal(err)
		}
		_, got, _ := strings.Cut(run("explain", "--spec", model, logOf(t, "event,time,user a,0,ann b,5400,ann")).stdout, "\n")
		if want := "  " + c[1] + ".\n  Reason: " + c[2] + ".\n"; !strings.HasPrefix(got, want) {
			t.Errorf("%s:\n%swant\n%s", c[0], got, want)
		}
	}
}

func TestPatternsEndTheText(t *testing.T) {
	log := logOf(t, "case,event,x,y 1,a,, 1,b,0,0 2,a,, 2,b,0,2 3,a,, 3,c,, 4,b,2,2 5,a,, 5,b,1,2 5,a,, 6,c,, 7,a,, 7,b,2,2")
	o := run("explain", "--activations", "-f", "chain_succession(a, b & x > 1 & y > 1)", log)
	_, o.stdout, _ = strings.Cut(o.stdout, "any case.\n\n")
	o.expect(t, 1,
		"Patterns, by the first failure of each case",
		"",
		"chain_succession(a, b & x > 1 & y > 1)",
		"  Each a must be followed directly by b with x > 1 & y > 1. Each b with x > 1 & y > 1 must be preceded directly by a.",
		"  Violated in 5 of 6 activated cases. 8 activations: 2 fulfilments, 6 violations.",
		"    2  for a: in the next event, x was not more than 1  (as in case 2)",
		"       seen: 0 in 1, 1 in 1",
		"    1  for a: in the next event, x was not more than 1 and y was not more than 1  (as in case 1)",
		"    1  for a: the next event was not b  (as in case 3)",
		"       seen: c in 1",
		"    1  for b: no event came before it  (as in case 4)",
		"  By condition on a field, where a case counts for each that it fails:",
		"    3  for a: in the next event, x was not more than 1  (as in case 1)",
		"       seen: 0 in 2, 1 in 1",
		"    1  for a: in the next event, y was not more than 1  (as in case 1)",
		"       seen: 0 in 1")
}

func TestJSONLeavesNothingThatATerminalActsOn(t *testing.T) {
	const hostile = "x\u009b\u202e\x7f\u2066é"
	log := logOf(t, "case,event,id "+hostile+",a,"+hostile+" "+hostile+",b,"+hostile+"2")
	// The first takes the fast path, and the others the library.
	for _, command := range [][]string{{"check"}, {"check", "--all"}, {"explain"}} {
		o := run(append(command, "--output", "jsonl", "-f", `G(a -> X(id == $id | "x\u202e"))`, log)...)
		var row struct{ Case string }
		if err := json.Unmarshal([]byte(o.stdout), &row); err != nil || row.Case != hostile || strings.ContainsAny(o.stdout, "\u009b\u202e\x7f\u2066") {
			t.Errorf("%s gives %q, %v", command, o.stdout, err)
		}
	}
}
