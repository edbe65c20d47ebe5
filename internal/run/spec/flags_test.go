package spec

import (
	"reflect"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/option"
)

func TestWrittenFlagsReadBack(t *testing.T) {
	flags := Flags{
		Where: []string{`user != "o'hara \\"`, "n > 1"}, OpenEnded: true,
		Reading: option.Reading{
			Event: "#what", Case: "-id", Pattern: []string{`\bid (?P<id>\d+)`, "^"}, Columns: []string{"a b", "", "c"}, Lenient: true, MaxRecord: 4096,
		},
	}
	lines, err := flags.Lines()
	if err != nil {
		t.Fatal(err)
	}
	_, file, err := cutFlags("s.ltl", strings.Join(lines, "\n"))
	if err != nil || !reflect.DeepEqual(file.Flags, flags) {
		t.Errorf("%q reads as %+v, %v", lines, file.Flags, err)
	}
	flags.Event = "a\n--lenient"
	if lines, err := flags.Lines(); err == nil {
		t.Errorf("a line break was written: %q", lines)
	}
}
