package value

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// columnOf returns values with a comma after each, and then so many spaces.
func columnOf(cells []string, spaces int) *Column {
	c := &Column{Text: []byte(strings.Join(cells, ",") + "," + strings.Repeat(" ", spaces)), Bounds: []int32{-1}, Stride: 1}
	for i, cell := range cells {
		c.Bounds = append(c.Bounds, c.Bounds[i]+1+int32(len(cell)))
	}
	return c
}

// addMutants seeds a target with each example, beside copies that have other bytes in places.
func addMutants(f *testing.F, alphabet string, examples ...string) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, example := range examples {
		for i := range 60 {
			mutant := []byte(example)
			for range i % 4 {
				mutant[len(mutant)-1-random.IntN(1+random.IntN(len(mutant)))] = alphabet[random.IntN(len(alphabet))]
			}
			f.Add(example, string(mutant), uint8(random.IntN(256)))
		}
	}
}

func FuzzReadBooleans(f *testing.F) {
	addMutants(f, "012EeOsS\x00\x10\xc5", "0", "1", "no", "Yes", "TRUE", "false", "falses")
	f.Fuzz(func(t *testing.T, first, second string, spaces uint8) {
		cells := []string{first, "", second}
		c, got, portable := columnOf(cells, int(spaces%16)), []uint64{1, 1, 1, 1, 1}, []uint64{1, 1, 1, 1, 1}
		n := c.ReadBooleans(got, 2, 4)
		if m := portableReadBooleans(c, len(cells), portable, 2, 4); n != m || !slices.Equal(got, portable) {
			t.Fatalf("read %d cells as %v, but the portable loop %d as %v", n, got, m, portable)
		}
		for i, cell := range cells[:n] {
			if holds, ok := Boolean([]byte(cell)); !ok && cell != "" || holds != (got[2*i] == 5) {
				t.Errorf("read %q as %d", cell, got[2*i])
			}
		}
	})
}

func FuzzReadTimes(f *testing.F) {
	addMutants(f, "01234567890123456789.:/Z+", "7", "12345678", "1700000000123", "9223372036", "9223372036854775807", "0.5", "1700000000.1234567891",
		"2024-01-01 00:00:59", "1969-12-31T23:59:30.123Z", "2024-02-29T23:10:00.123456789+01:00", "2262-04-11T23:47:10Z")
	f.Fuzz(func(t *testing.T, first, second string, choice uint8) {
		power := int(choice % 4 * 3)
		read := func(cell string) (int64, bool) {
			var n Number
			if t, ok := ParseISO([]byte(cell)); ok {
				return t.UnixNano()
			} else if !n.Parse([]byte(cell), Point) {
				return 0, false
			}
			nanos, fits := n.Scaled(power)
			return nanos, fits && nanos >= 5
		}
		var shapes Shapes
		cells := []string{first, second}
		c := columnOf(cells, int(choice))
		nanos, ok := read(first)
		if _, iso := ParseISO([]byte(first)); ok && iso {
			shapes.LearnClock(c.At(0), nanos)
		} else if ok {
			shapes.LearnCount(c, 0, nanos, 5, []uint64{1, 1e3, 1e6, 1e9}[power/3])
		}
		got, portable := make([]int64, 2), make([]int64, 2)
		n := c.ReadTimes(got, &shapes)
		if m := portableReadTimes(c, portable, &shapes); n != m || !slices.Equal(got, portable) {
			t.Fatalf("read %d cells as %v, but the portable loop %d as %v", n, got, m, portable)
		}
		for i, cell := range cells[:n] {
			if want, ok := read(cell); !ok || got[i] != want {
				t.Errorf("read %q as %d, want %d, %t", cell, got[i], want, ok)
			}
		}
	})
}
