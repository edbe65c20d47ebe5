package reference

import (
	"cmp"
	"testing"
)

func TestNumbersAreInOrder(t *testing.T) {
	ascending := [][]string{
		{"-inf"}, {"-1e3000000000"}, {"-10", "-1e1"}, {"-9.99"}, {"-0.12"}, {"-0.1", "-.10"}, {"0", "-0", "0.0e5"}, {"1e-400"},
		{"0.05", "5e-2"}, {"7", "007", "+7.", "0.7E1"}, {"18446744073709551616"}, {"18446744073709551617"}, {"1e400"}, {"inf", "+inf"},
	}
	for i, lefts := range ascending {
		for j, rights := range ascending {
			for _, left := range lefts {
				for _, right := range rights {
					if got := parseNumber(left).compare(parseNumber(right)); got != cmp.Compare(i, j) {
						t.Errorf("%s against %s gives %d", left, right, got)
					}
				}
			}
		}
	}
	for _, text := range []string{"", ".", "-", "e5", "1e", "1,000", "1/2", "0x10", "1.2.3"} {
		if IsNumber(text) {
			t.Errorf("%q passes for a number", text)
		}
	}
}
