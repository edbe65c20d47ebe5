package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A lexicon has made-up words. A few of them are common and most are rare, as in a log.
type lexicon struct {
	words  []string
	random *rand.Rand
	ranks  *rand.Zipf
}

func newLexicon() *lexicon {
	const size = 3000
	l := &lexicon{random: rand.New(rand.NewPCG(1, 2))}
	l.ranks = rand.NewZipf(l.random, 1.1, 8, size-1)
	for known := map[string]bool{}; len(l.words) < size; {
		var word []byte
		for range 2 + l.random.IntN(3) {
			word = append(word, "bcdfghklmnprstvw"[l.random.IntN(16)], "aeiou"[l.random.IntN(5)])
		}
		if !known[string(word)] {
			known[string(word)] = true
			l.words = append(l.words, string(word))
		}
	}
	return l
}

// usual returns a word as often as the log has it, and any returns each word as often as any other.
func (l *lexicon) usual() string { return l.words[l.ranks.Uint64()] }
func (l *lexicon) any() string   { return l.words[l.random.IntN(len(l.words))] }

// absent returns what no log has, though it starts as the log's words do.
func (l *lexicon) absent() string { return l.any() + "x" }

func (l *lexicon) phrase(words int, gap string) string {
	list := make([]string, words)
	for i := range list {
		list[i] = l.usual()
	}
	return strings.Join(list, gap)
}

// manyRules is how many rules the benchmarks of text have.
const manyRules = 1000

// phrases has rules of two words, of which the last line of the log breaks one.
func (b *bench) phrases() error {
	n, l := 2_000_000/b.shrink, newLexicon()
	var phrases, rules []string
	for i := range manyRules {
		phrases = append(phrases, l.usual()+" "+l.absent())
		rules = append(rules, fmt.Sprintf("r%d: G !(line =~ %q)", i, phrases[i]))
	}
	log := b.file("phrases.log", func(w *bufio.Writer) {
		for i := range n {
			text := either(i == n-1, phrases[7], l.phrase(5+l.random.IntN(8), " "))
			fmt.Fprintf(w, "%s web%d %s[%d]: %s\n", time.UnixMilli(epoch+int64(i)*10).UTC().Format(time.Stamp), i%8, l.words[i%12], 1000+i%9000, text)
		}
	})
	var contenders []contender
	if b.ripgrep != "" {
		list := b.text("phrases.txt", strings.Join(phrases, "\n")+"\n")
		contenders = append(contenders, contender{name: "rg -c -F -f", command: []string{b.ripgrep, "-c", "-F", "-f", list, log}, pattern: regexp.MustCompile(`^(\d+)$`), want: "1"})
	}
	contenders = append(contenders, b.ours("RuleRunner", n-1, "--spec", b.text("phrases.ltl", strings.Join(rules, "\n")+"\n"), log))
	return b.table(fmt.Sprintf(`%s rules G !(line =~ "two words") on %s lines of syslog.`, grouped(manyRules), grouped(n)), contenders...)
}

// A clue is one test of a detection rule, in any letter case. Its shape is a pattern for like, with %s for its text.
type clue struct{ field, shape, text string }

func (c clue) withLike() string { return fmt.Sprintf("%s like `"+c.shape+"`", c.field, c.text) }

func (c clue) withPattern() string {
	pattern := either(c.shape[0] == '*', "", "^") + regexp.QuoteMeta(c.text) + either(strings.HasSuffix(c.shape, "*"), "", "$")
	return fmt.Sprintf("%s =~ %s", c.field, strconv.Quote("(?i)"+pattern))
}

// detectionRule has ten clues. Some often hold, but all that it takes together never do.
func (l *lexicon) detectionRule() (layout string, clues []clue) {
	image := func() string { return `\` + l.any() + ".exe" }
	return "(%s | %s | %s) & (%s | %s | %s) & (%s | %s) & !(%s | %s)", []clue{
		{"Image", "*%s", image()}, {"Image", "*%s", image()}, {"OriginalFileName", "%s*", l.any()},
		{"CommandLine", "*%s*", " -" + l.any()}, {"CommandLine", "*%s*", l.any() + `\`}, {"ParentCommandLine", "*%s*", " -" + l.any()},
		{"CommandLine", "*%s*", l.absent()}, {"ParentImage", "*%s", `\` + l.absent() + ".exe"},
		{"ParentImage", "%s*", `C:\` + l.any() + `\`}, {"User", "*%s*", l.any()},
	}
}

func (l *lexicon) processEvent(i int) string {
	path := func() string { return `C:\` + strings.ToUpper(l.usual()) + `\` + l.phrase(3, `\`) + ".exe" }
	command := func(image string) string { return image + " -" + l.phrase(10, " -") + " " + path() }
	image, parent := path(), path()
	return fmt.Sprintf(`{"time":%d,"EventID":1,"Computer":"ws%03d.example.test","ProcessId":%d,"ProcessGuid":"%016x%016x","Image":%q,"OriginalFileName":%q,`+
		`"Description":%q,"CommandLine":%q,"CurrentDirectory":%q,"User":%q,"IntegrityLevel":"Medium","Hashes":"SHA256=%016x%016x%016x%016x",`+
		`"ParentProcessId":%d,"ParentImage":%q,"ParentCommandLine":%q}`,
		epoch+i, i%300, i%60000, l.random.Uint64(), l.random.Uint64(), image, l.usual()+".exe",
		l.phrase(8, " "), command(image), path(), `CORP\`+l.usual(), l.random.Uint64(), l.random.Uint64(), l.random.Uint64(), l.random.Uint64(),
		i%5000, parent, command(parent))
}

// detections has rules as those for security logs are, of which the last event breaks the first.
func (b *bench) detections() error {
	n, l := 200_000/b.shrink, newLexicon()
	var specs [2]strings.Builder
	var last string
	for i := range manyRules {
		layout, clues := l.detectionRule()
		for kind, spell := range []func(clue) string{clue.withPattern, clue.withLike} {
			var tests []any
			for _, c := range clues {
				tests = append(tests, spell(c))
			}
			fmt.Fprintf(&specs[kind], "r%d: G !("+layout+")\n", append([]any{i}, tests...)...)
		}
		if i == 0 {
			last = fmt.Sprintf(`{"Image":%q,"CommandLine":%q}`, clues[0].text, clues[3].text+clues[6].text)
		}
	}
	log := b.file("processes.jsonl", func(w *bufio.Writer) {
		for i := range n - 1 {
			fmt.Fprintln(w, l.processEvent(i))
		}
		fmt.Fprintln(w, last)
	})
	patterns := b.ours("with =~", n-1, "--spec", b.text("patterns.ltl", specs[0].String()), log)
	wildcards := b.ours("with like", n-1, "--spec", b.text("wildcards.ltl", specs[1].String()), log)
	patterns.events, wildcards.events = n, n
	return b.table(fmt.Sprintf("%s detection rules of ten tests each, on %s JSON events of a kilobyte.", grouped(manyRules), grouped(n)), patterns, wildcards)
}
