package testenv

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

// hiddenAssignments returns where an if or a switch starts by changing a variable. A reader
// who looks for the condition misses the change. Declaring a variable with := is fine.
func hiddenAssignments(t *testing.T, name string, source []byte) (places []token.Position) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(file) {
		if first := initStatement(node); assigns(first) {
			places = append(places, files.Position(first.Pos()))
		}
	}
	return places
}

// initStatement returns the statement before the condition of an if or a switch, or nil.
func initStatement(node ast.Node) ast.Stmt {
	switch n := node.(type) {
	case *ast.IfStmt:
		return n.Init
	case *ast.SwitchStmt:
		return n.Init
	case *ast.TypeSwitchStmt:
		return n.Init
	}
	return nil
}

func assigns(statement ast.Stmt) bool {
	switch s := statement.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.IncDecStmt:
		return true
	}
	return false
}

func TestNoIfOrSwitchHidesAnAssignment(t *testing.T) {
	tree := os.DirFS(Root(t))
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go"):
			return nil
		}
		source, err := fs.ReadFile(tree, path)
		if err != nil {
			return err
		}
		for _, place := range hiddenAssignments(t, path, source) {
			t.Errorf("%s: give this assignment a line of its own", place)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachKindOfHiddenAssignmentIsFound(t *testing.T) {
	const source = `package p; func f() {
		if x = g(); x {}
		if x := g(); x {} else if x += 1; x {}
		if x++; x {}
		switch x = g(); x {}
		switch x = g(); x.(type) {}
		switch x := g(); x {}
		for x = 0; x < 1; x++ {}
	}`
	var lines []int
	for _, place := range hiddenAssignments(t, "p.go", []byte(source)) {
		lines = append(lines, place.Line)
	}
	if want := []int{2, 3, 4, 5, 6}; !slices.Equal(lines, want) {
		t.Errorf("assignments are found in the lines %v, want %v", lines, want)
	}
}
