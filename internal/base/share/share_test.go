package share

import (
	"math"
	"testing"
)

func mustParse(t *testing.T, text string) Share {
	t.Helper()
	var s Share
	if err := s.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"2%": "2%", "2.50%": "2.5%", ".5%": "0.5%", "0": "0%", "0%": "0%", "100%": "100%", "2 %": "2%",
		"010%": "10%", "0.000001%": "0.000001%", "99.999999%": "99.999999%",
		"2":          "2 needs a percent sign; write 2%",
		"0.02":       "0.02 needs a percent sign; write 0.02%, or 2% if it is a fraction",
		"-1%":        "-1% is not a share from 0% to 100%",
		"200%":       "200% is not a share from 0% to 100%",
		"0.0000001%": "0.0000001% has more than 6 decimals; round it",
		"":           `"" is not a share such as 2% or 0.5%`,
		"1e1%":       `"1e1%" is not a share such as 2% or 0.5%`,
		"2,5%":       `"2,5%" is not a share such as 2% or 0.5%`,
	} {
		s, err := Parse(text)
		got := s.String()
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestLimit(t *testing.T) {
	for _, c := range []struct {
		share    string
		n, limit int
	}{
		{"2%", 50, 1}, {"2%", 49, 0}, {"29%", 100, 29}, {"0.7%", 1000, 7}, {"25%", 1049, 262},
		{"0%", 1000, 0}, {"5%", 0, 0}, {"100%", math.MaxInt, math.MaxInt},
	} {
		s := mustParse(t, c.share)
		if s.Limit(c.n) != c.limit || !s.Allows(c.limit, c.n) || c.limit < c.n && s.Allows(c.limit+1, c.n) {
			t.Errorf("%s of %d allows %d, want %d", s, c.n, s.Limit(c.n), c.limit)
		}
	}
}

func TestOf(t *testing.T) {
	for _, c := range []struct {
		share string
		k, n  int
		want  string
	}{
		{"2%", 707, 1049, "67.4%"}, {"2%", 1, 50, "2%"}, {"2%", 1, 49, "2.04%"}, {"2%", 1, 10, "10%"},
		{"1.96%", 1959, 100000, "1.96%"}, {"2%", 1, 100000, "0.001%"}, {"2%", 99999, 100000, "99.999%"},
		{"2%", 0, 0, "0%"}, {"2%", 3, 3, "100%"}, {"0%", 1, 2_000_000_000, "0.0000001%"},
	} {
		if got := mustParse(t, c.share).Of(c.k, c.n); got != c.want {
			t.Errorf("%d of %d beside %s is %s, want %s", c.k, c.n, c.share, got, c.want)
		}
	}
}
