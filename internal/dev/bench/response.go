package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

// A response is a trace for G(p -> F[0,bound] s). Each p is answered at a random
// distance within the bound, but for one near the end, so no monitor can stop
// early and each has to find the same place.
type response struct{ rows, bound int }

func (b *bench) response(bound int) response { return response{10_000_000 / b.shrink, bound} }

// unanswered is the row of that one p, from 0.
func (r response) unanswered() int { return r.rows - r.bound - 20 }

func (r response) write(header string, row func(w *bufio.Writer, i int, p, s bool)) func(*bufio.Writer) {
	return func(w *bufio.Writer) {
		fmt.Fprint(w, header)
		random := rand.New(rand.NewPCG(1, uint64(r.bound)))
		due := -1
		for i := range r.rows {
			p := i == r.unanswered() || i < r.unanswered()-r.bound-1 && random.IntN(4) == 0
			if p && due < i && i != r.unanswered() {
				due = i + random.IntN(r.bound+1)
			}
			row(w, i, p, i == due)
		}
	}
}

func csvRow(w *bufio.Writer, _ int, p, s bool) {
	fmt.Fprintf(w, "%s,%s\n", either(p, "1", "0"), either(s, "1", "0"))
}

func either(b bool, yes, no string) string {
	if b {
		return yes
	}
	return no
}

var violatedAt = regexp.MustCompile(`^violated .*at cell (\d+)`)

// cell is where the violation becomes certain, from 1.
func (r response) cell() string { return strconv.Itoa(r.unanswered() + r.bound + 1) }

func (b *bench) ours(name string, r response, path string) contender {
	return contender{name, []string{b.rulerunner, "check", "-f", fmt.Sprintf("G(p -> F[0,%d] s)", r.bound), path}, violatedAt, r.cell()}
}

// mawk is the monitor that one would write by hand. It validates nothing.
func (r response) mawk(p, s string, headerLines int, path string) contender {
	program := fmt.Sprintf(`
		%s { due = 0; next }
		!due && %s { due = NR + %d }
		due == NR && !cell { cell = NR - %d }
		END { print cell ? "violated at cell " cell : due ? "violated at the end" : "satisfied" }`, s, p, r.bound, headerLines)
	return contender{"mawk", []string{"mawk", "-F,", program, path}, violatedAt, r.cell()}
}

func (b *bench) csv() error {
	r, in := b.response(10), inputs{dir: b.dir}
	table := in.file("response.csv", r.write("p,s\n", csvRow))
	contenders := []contender{b.ours("RuleRunner", r, table), r.mawk(`$1 == "1"`, `$2 == "1"`, 1, table)}
	first := strconv.Itoa(r.unanswered())
	if b.r2u2 != "" {
		compiled := filepath.Join(b.dir, "spec.bin")
		if out, err := exec.Command("python3", b.c2po, "--output", compiled, "--map", in.text("spec.map", "p:0\ns:1\n"),
			"--spec", in.text("spec.c2po", "INPUT\n  p, s: bool;\nFTSPEC\n  p -> F[0,10] s;\n")).CombinedOutput(); err != nil {
			return fmt.Errorf("-c2po: %w: %s", err, out)
		}
		command := []string{b.r2u2, compiled, in.file("r2u2.csv", r.write("#p,s\n", csvRow))}
		contenders = append(contenders, contender{"R2U2", command, regexp.MustCompile(`^0:(\d+),F`), first})
	}
	if b.hydra != "" {
		log := in.file("hydra.log", r.write("", func(w *bufio.Writer, i int, p, s bool) {
			fmt.Fprintf(w, "@%d%s%s\n", i, either(p, " p", ""), either(s, " s", ""))
		}))
		command := []string{b.hydra, in.text("spec.mtl", "(NOT p) OR (true UNTIL[0,10] s)\n"), log}
		contenders = append(contenders, contender{"Hydra", command, regexp.MustCompile(`^(\d+):0 false`), first})
	}
	if in.err != nil {
		return in.err
	}
	return b.table(fmt.Sprintf("G(p -> F[0,10] s) on %d rows of CSV. R2U2 and Hydra print a verdict stream, the others one verdict.", r.rows), contenders...)
}

func (b *bench) jsonl() error {
	r, in := b.response(10), inputs{dir: b.dir}
	path := in.file("response.jsonl", r.write("", func(w *bufio.Writer, i int, p, s bool) {
		fmt.Fprintf(w, `{"time":%d,"p":%t,"s":%t}`+"\n", i, p, s)
	}))
	if in.err != nil {
		return in.err
	}
	return b.table("The same as JSON Lines.", b.ours("RuleRunner", r, path), r.mawk(`/"p":true/`, `/"s":true/`, 0, path))
}

func (b *bench) bounds() error {
	in := inputs{dir: b.dir}
	var contenders []contender
	for _, bound := range []int{10, 100, 1000} {
		r := b.response(bound)
		path := in.file(fmt.Sprintf("bound%d.csv", bound), r.write("p,s\n", csvRow))
		contenders = append(contenders, b.ours(fmt.Sprint("bound ", bound), r, path))
	}
	if in.err != nil {
		return in.err
	}
	return b.table("G(p -> F[0,bound] s) on CSV, with responses spread over the window.", contenders...)
}
