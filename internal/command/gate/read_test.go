package gate

import (
	"maps"
	"strings"
	"testing"
)

func TestPair(t *testing.T) {
	for _, c := range []struct {
		inputs, sources string
		want            map[string]string
	}{
		{"tuesday.log", "monday.log", map[string]string{"tuesday.log": "monday.log"}},
		{"a.log b.log", "a.log", map[string]string{"a.log": "a.log"}},
		{"c.log", "a.log b.log", map[string]string{}},
		{"/ci/x/app.log ./y/app.log", `x/app.log old\y\app.log`, map[string]string{"/ci/x/app.log": "x/app.log", "./y/app.log": `old\y\app.log`}},
		{"x/app.log y/app.log", "z/app.log", map[string]string{}},
		{"app.log x/app.log", "app.log", map[string]string{"app.log": "app.log"}},
	} {
		if got := pair(strings.Fields(c.inputs), strings.Fields(c.sources)); !maps.Equal(got, c.want) {
			t.Errorf("%s with %s: got %v", c.inputs, c.sources, got)
		}
	}
}
