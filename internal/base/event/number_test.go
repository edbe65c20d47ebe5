package event

import (
	"bytes"
	"cmp"
	"math"
	"testing"
)

func TestNumbersOrderAsTheirBytes(t *testing.T) {
	ascending := []struct {
		sign         int
		exponent     int64
		digits, text string
	}{
		{-1, math.MaxInt64, "", "-inf"},
		{-1, 300, "1", "-0.1e300"},
		{-1, 2, "1", "-10"},
		{-1, 1, "9", "-9"},
		{-1, 0, "12", "-0.12"},
		{-1, 0, "1", "-0.1"},
		{-1, -2, "5", "-0.005"},
		{0, 7, "", "0"},
		{1, -300, "9", "0.9e-300"},
		{1, -1, "1", "0.01"},
		{1, 0, "1", "0.1"},
		{1, 0, "101", "0.101"},
		{1, 1, "25", "2.5"},
		{1, 21, "1", "100000000000000000000"},
		{1, 21, "100000000000000000001", "100000000000000000001"},
		{1, math.MaxInt64, "", "inf"},
	}
	var numbers [][]byte
	for _, n := range ascending {
		number, kept := bytes.CutPrefix(AppendNumber([]byte("x"), n.sign, n.exponent, []byte(n.digits)), []byte("x"))
		if !kept || NumberText(number) != n.text {
			t.Errorf("%s is written as %q, and spelt %s", n.text, number, NumberText(number))
		}
		numbers = append(numbers, number)
	}
	for i, a := range numbers {
		for j, b := range numbers {
			if got := bytes.Compare(a, b); got != cmp.Compare(i, j) {
				t.Errorf("%s against %s gives %d", ascending[i].text, ascending[j].text, got)
			}
		}
	}
}
