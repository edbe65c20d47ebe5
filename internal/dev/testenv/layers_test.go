package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The table of docs/architecture.md is the rule.
func TestImportsFollowTheLayers(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(Root(t), "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| folder | job |")
	table, _, _ = strings.Cut(table, "\n\n")
	var layers []string
	for _, m := range regexp.MustCompile("(?m)^\\| `(\\w+)`").FindAllStringSubmatch(table, -1) {
		layers = append(layers, m[1])
	}
	list := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...")
	list.Dir = Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		folders := regexp.MustCompile(`rulerunner/internal/(\w+)`).FindAllStringSubmatch(line, -1)
		own := slices.Index(layers, folders[0][1])
		for _, imported := range folders {
			if folders[0][1] != "dev" && (own < 0 || slices.Index(layers, imported[1]) < own) {
				t.Errorf("%s imports from %s, or has no layer", strings.Fields(line)[0], imported[1])
			}
		}
	}
}
