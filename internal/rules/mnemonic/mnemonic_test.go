package mnemonic

import (
	"strings"
	"testing"
)

func TestNames(t *testing.T) {
	cases := [][2]string{
		{"SUCCESS", "success"},
		{"SUCCESS", "success__1"},
		{"run", "seen_run"},
		{`"Größe" >= 5`, "seen_Gr_e_5"},
		{"R[a | F b]B", "r_a_or_F_b_B"},
		{"[!a & b]?L", "maybeL_not_a_and_b"},
		{"[F[0,5] b]T", "true_F_0_5_b"},
		{"[F b]F", "false_F_b"},
		{`["F b"]F`, "false_F_b__8"},
		{"shut{}#2", "shut_empty_2"},
		{strings.Repeat("x", 100), "seen_" + strings.Repeat("x", longest-len("seen_"))},
	}
	for i, got := range Names(len(cases), func(i int32) string { return cases[i][0] }) {
		if got != cases[i][1] {
			t.Errorf("%s is %s, want %s", cases[i][0], got, cases[i][1])
		}
	}
}
