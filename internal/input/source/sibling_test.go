package source_test

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
)

func TestSiblingIsNoRotatedFile(t *testing.T) {
	for name, remove := range map[string]func(path string) error{
		"deleted": os.Remove,
		"moved to another folder": func(path string) error {
			return os.Rename(path, filepath.Join(t.TempDir(), "app.log.1"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				path := newLog(t, "one\n")
				f := follow(t, path)
				wantRead(t, f, "one\n")
				for _, sibling := range []string{"app-2.log", "app.31337.log"} {
					appendTo(t, filepath.Join(filepath.Dir(path), sibling), "theirs\n")
				}
				must(t, remove(path))
				appendTo(t, path, "two\n")
				f.wantFiles(t, "", "two\n")
			})
		})
	}
}

func TestSiblingIsNoCopy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "")
		f := follow(t, path)
		appendTo(t, filepath.Join(filepath.Dir(path), "app-2.log"), "theirs\n")
		appendTo(t, path, "one\n")
		wantRead(t, f, "one\n")
	})
}

func TestNumberBeforeTheExtensionCountsOnceTheLogHasGotOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		f := follow(t, path)
		wantRead(t, f, "one\n")
		rotate(t, path, "app-1.log", "two\n")
		rotate(t, path, "app-2.log", "three\n")
		f.wantFiles(t, "", "two\n", "three\n")
	})
}
