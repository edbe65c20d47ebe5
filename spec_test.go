package rulerunner_test

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/command/cli"
	"github.com/rulerunner/rulerunner/translate"
)

func TestResultsMarshalAsTheCommandPrints(t *testing.T) {
	for _, c := range []struct {
		spec, log string
		options   rulerunner.Options
		flags     []string
	}{
		{"examples/purchasing/controls.decl", "examples/purchasing/orders.csv", rulerunner.Options{}, nil},
		{"examples/checkout/orders.ltl", "examples/checkout/orders.jsonl", rulerunner.Options{All: true, OpenEnded: true}, []string{"--all", "--open-ended"}},
	} {
		var want, got strings.Builder
		cli.Main(t.Context(), append([]string{"check", "--output", "jsonl", "--spec", c.spec, c.log}, c.flags...), &want, &strings.Builder{})
		spec, err := rulerunner.LoadSpec(c.spec)
		must(t, err)
		log, err := os.Open(c.log)
		must(t, err)
		defer log.Close()
		c.options.Source = c.log
		results, err := spec.Check(t.Context(), log, c.options)
		must(t, err)
		lines := json.NewEncoder(&got)
		lines.SetEscapeHTML(false)
		for _, r := range results {
			must(t, lines.Encode(r))
		}
		if got.String() != want.String() || len(results) < 20 {
			t.Errorf("got\n%swant\n%s", &got, &want)
		}
	}
}

func TestHalfReadLogHasNoResults(t *testing.T) {
	results, err := rulerunner.MustParseSpec("a").Check(t.Context(), strings.NewReader("{\"a\":true}\n{\"a\":"), rulerunner.Options{})
	if results != nil || err == nil || !strings.HasPrefix(err.Error(), "log:2: ") {
		t.Errorf("%v, %v", results, err)
	}
}

func TestFaultsOfASpec(t *testing.T) {
	var fault *grammar.Error
	if _, err := rulerunner.ParseSpec("x.ltl", "ok: a\nbad: G("); !errors.As(err, &fault) || fault.Line != 2 {
		t.Errorf("%v", err)
	}
	a := grammar.MustParse("a")
	for _, f := range []*grammar.Formula{nil, grammar.New(grammar.And), grammar.New(grammar.Until, a), grammar.New(grammar.Once, grammar.New(grammar.Eventually, a))} {
		_, err := rulerunner.NewSpec(grammar.Property{Formula: f})
		_, ground := translate.Compile(f, 0)
		if _, linear := translate.CompileLinear(f); err == nil || ground == nil || linear == nil {
			t.Errorf("a tree that is no formula gives %v, %v and %v", err, ground, linear)
		}
	}
}

// dependencies lists the packages that a program which imports this one compiles.
func dependencies(t *testing.T) []string {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	must(t, err)
	return strings.Fields(string(out))
}

func TestImportersCompileNothingOfTheCommand(t *testing.T) {
	unwanted := regexp.MustCompile(`kong|nats|prometheus|progressbar|x/term|internal/command|rulerunner/backends|engine/prolog|^html|^net/http$|^os/exec|^testing`)
	for _, path := range dependencies(t) {
		if unwanted.MatchString(path) {
			t.Errorf("it compiles %s", path)
		}
	}
}

// A message of the shared packages names an option by an option.Name, which this package spells.
func TestMessagesNameOptions(t *testing.T) {
	// These come only with a flag that has no option, but for the last, which is zstd's.
	commandOnly := []string{"--skip-unsupported", "--spec", "--long"}
	flag, comment := regexp.MustCompile(`["`+"`"+` (]--[a-z][a-z-]*`), regexp.MustCompile(`(?m)^\s*//.*|help:".*`)
	name, names := regexp.MustCompile(`\w+ +Name = "([A-Z]\w+)"`), 0
	for _, path := range dependencies(t) {
		dir, ours := strings.CutPrefix(path, "github.com/rulerunner/rulerunner/")
		files, _ := filepath.Glob(filepath.Join(dir, "*.go"))
		for _, file := range files {
			text, err := os.ReadFile(file)
			if must(t, err); !ours || strings.HasSuffix(file, "_test.go") || strings.HasPrefix(dir, "translate") || strings.Contains(dir, "/export") {
				continue
			}
			for _, found := range flag.FindAllString(comment.ReplaceAllString(string(text), ""), -1) {
				if !slices.Contains(commandOnly, found[1:]) {
					t.Errorf("%s speaks of %s", file, found[1:])
				}
			}
			for _, found := range name.FindAllStringSubmatch(string(text), -1) {
				names++
				if _, exists := reflect.TypeFor[rulerunner.Options]().FieldByName(found[1]); !exists && found[1] != "Follow" && found[1] != "State" {
					t.Errorf("%s names the option %s, which does not exist", file, found[1])
				}
			}
		}
	}
	_, err := rulerunner.MustParseSpec("a").Check(t.Context(), strings.NewReader("a,b\n1,0\n"), rulerunner.Options{Source: "x.csv", SortBy: "x --case y"})
	if want := `x.csv:1: Options.SortBy names the field "x --case y", which the input does not have`; names < 20 || err == nil || err.Error() != want {
		t.Errorf("%d names were found, and the error is %v", names, err)
	}
}
