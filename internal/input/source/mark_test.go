package source_test

import (
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rulerunner/rulerunner/internal/input/source"
)

// markOf reads a whole file, and returns its mark.
func markOf(t *testing.T, path string) source.Mark {
	t.Helper()
	s := open(t, path, false)
	s.StartMarks()
	_, err := unpacked(s)
	must(t, err)
	defer s.Close()
	return s.Mark()
}

func recognise(t *testing.T, raw string, marks ...source.Mark) (int, source.Match) {
	t.Helper()
	s := open(t, newLog(t, raw), false)
	s.StartMarks()
	return s.Recognise(marks)
}

// Saved states hold these sums. 0xe3069283 is the published check value of CRC-32C.
func TestMarkSumsTheUnpackedContent(t *testing.T) {
	for _, raw := range []string{"123456789", gzipped(t, "123456789"), zstded(t, "123456789")} {
		m := markOf(t, newLog(t, raw))
		if m.Size != 9 || m.Sum != 0xe3069283 || m.HeadSum != 0xe3069283 {
			t.Errorf("%q has the mark %+v", raw, m)
		}
	}
}

func TestMarkDoesNotDependOnHowItIsWritten(t *testing.T) {
	text := []byte(strings.Repeat("some line\n", 300))
	var whole, head source.Mark
	_, _ = whole.Write(text)
	_, _ = head.Write(text[:1024])
	if whole.HeadSum != head.Sum {
		t.Errorf("the head's sum is %x, want %x", whole.HeadSum, head.Sum)
	}
	for _, cut := range []int{0, 1, 1023, 1024, 1025} {
		var pieces source.Mark
		_, _ = pieces.Write(text[:cut])
		_, _ = pieces.Write(text[cut:])
		if pieces != whole {
			t.Errorf("cut at %d, the mark is %+v, want %+v", cut, pieces, whole)
		}
	}
}

func TestOnlyAnOpenedFileHasMarks(t *testing.T) {
	s := source.New(t.Context(), strings.NewReader("one\n"), false)
	_, ok := s.StartMarks()
	if ok || s.Mark() != (source.Mark{}) {
		t.Errorf("it has the mark %+v", s.Mark())
	}
}

func TestRecognise(t *testing.T) {
	longHead := strings.Repeat("the same head\n", 100)
	for name, test := range map[string]struct {
		marked, now string
		want        source.Match
	}{
		"a copy":                   {"one\n", "one\n", source.Same},
		"one byte":                 {"1", "1", source.Same},
		"compressed":               {"one\n", gzipped(t, "one\n"), source.Same},
		"a line more":              {"one\n", "one\ntwo\n", source.Grown},
		"the line was ended":       {"one", "one\r\ntwo\r\n", source.Grown},
		"the line goes on":         {"on", "one\n", source.GrownInLine},
		"another text":             {"one\n", "two\n", source.Other},
		"the same head":            {longHead + "one\n", longHead + "two\n", source.Other},
		"only the last byte":       {longHead + "1", longHead + "2", source.Other},
		"cut back":                 {longHead + "one\n", longHead, source.Other},
		"an empty file is no mark": {"", "one\n", source.Other},
	} {
		which, got := recognise(t, test.now, markOf(t, newLog(t, test.marked)))
		if got != test.want || (which == -1) != (test.want == source.Other) {
			t.Errorf("%s: got mark %d and match %d, want match %d", name, which, got, test.want)
		}
	}
}

func TestRecogniseTakesTheLastMarkThatFits(t *testing.T) {
	var marks []source.Mark
	for _, text := range []string{"one\n", "one\ntwo\n", "other\n"} {
		marks = append(marks, markOf(t, newLog(t, text)))
	}
	which, match := recognise(t, "one\ntwo\n", marks...)
	if which != 1 || match != source.Same {
		t.Errorf("got mark %d and match %d", which, match)
	}
}

func goBack(t *testing.T, path string, m source.Mark, wantFound bool) *followed {
	t.Helper()
	f := follow(t, path)
	found, err := f.GoBack(m)
	if found != wantFound || err != nil {
		t.Fatalf("found is %t, with %v", found, err)
	}
	return f
}

func TestGoBackStaysInAFileThatHasGrown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "one\n")
		rotate(t, path, "app.log.1", "one\n") // both files start alike, as with a header
		m := markOf(t, path)
		appendTo(t, path, "two\n")
		goBack(t, path, m, true).wantFiles(t, "one\ntwo\n")
	})
}

func TestGoBackThroughRotatedFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "already read\n")
		rotate(t, path, "app.log.3", "one\n")
		m := markOf(t, path)
		appendTo(t, path, "more\n")
		compress(t, rotate(t, path, "app.log.2", "two\n"))
		appendTo(t, path+"-20250301", "of another series\n")
		rotate(t, path, "app.log.1", "three\n")
		f := goBack(t, path, m, true)
		f.wantFiles(t, "one\nmore\n", "two\n", "three\n")
		f.wantWarnings(t)
	})
}

func TestGoBackToAFileThatIsGone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := newLog(t, "already read\n")
		rotate(t, path, "app.log.3", "one\n")
		m := markOf(t, path)
		must(t, os.Remove(rotate(t, path, "app.log.2", "two\n")))
		rotate(t, path, "app.log.1", "three\n")
		goBack(t, path, m, false).wantFiles(t, "two\n", "three\n")
	})
}

func TestGoBackToACopyThatLacksTheLastLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		copied := strings.Repeat("copied line\n", 100)
		path := newLog(t, copied+"came after the copy\n")
		m := markOf(t, path)
		time.Sleep(time.Second)
		appendTo(t, path+".1", copied)
		must(t, os.Truncate(path, 0))
		appendTo(t, path, "two\n")
		goBack(t, path, m, true).wantFiles(t, copied, "two\n")
	})
}
