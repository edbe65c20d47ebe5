package output

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLargeOutputIsHeldUntilCommit(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	var got, want bytes.Buffer
	o, _ := Open("-", &got)
	for i := 0; want.Len() < 9<<20; i++ {
		line := strings.Repeat(string(rune('a'+i%26)), 1000)
		want.WriteString(line)
		_, _ = o.WriteString(line)
	}
	if got.Len() > 0 {
		t.Errorf("%d bytes are out", got.Len())
	}
	if err := o.Commit(); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Errorf("%d of %d bytes arrived: %v", got.Len(), want.Len(), err)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "report"), filepath.Join(dir, "link")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	for _, want := range []string{"old", "new"} {
		o, err := Open(link, nil)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = o.WriteString("new")
		err = o.Release()
		if want == "new" {
			err = o.Commit()
		}
		o.Discard()
		got, _ := os.ReadFile(path)
		info, _ := os.Stat(path)
		if files, _ := os.ReadDir(dir); err != nil || string(got) != want || len(files) != 2 || info.Mode().Perm() != 0o600 {
			t.Errorf("want %q, got %q with mode %v among %v: %v", want, got, info.Mode(), files, err)
		}
	}
}
