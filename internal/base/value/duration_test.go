package value

import (
	"math"
	"testing"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]int64{
		"7ns": 7, "1.5us": 1500, ".5s": 5e8, "1h30m": 5400e9, "-2d": -172800e9, "0.000000000001d": 86, "9223372036854775807ns": math.MaxInt64,
	} {
		if got, ok, fits := ParseDuration([]byte(text)); got != want || !ok || !fits {
			t.Errorf("%s is %d (%t, %t), want %d", text, got, ok, fits, want)
		}
	}
	for text, isOne := range map[string]bool{
		"": false, "-": false, "5": false, "s": false, "1h30": false, "1 s": false, "1w": false,
		"9223372036854775808ns": true, "18446744073709551617ns": true, "100000d100000d100000d": true,
	} {
		if _, ok, fits := ParseDuration([]byte(text)); ok != isOne || fits {
			t.Errorf("%q gives %t, %t", text, ok, fits)
		}
	}
}
