package scan

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// FuzzScan holds the loops that are in use, and the portable ones, to a loop over bytes.
func FuzzScan(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := range 300 {
		text, alphabet := make([]byte, size), ",\n\x00ab\x1f \x7f\x80\xac\xff"[:1+size%11]
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		f.Add(text, byte(','), byte('\n'), byte(size%2*' '))
	}
	f.Fuzz(func(t *testing.T, text []byte, a, b, below byte) {
		below = min(below, 0x80)
		var marked []int32
		var others []byte
		for i, c := range text {
			if c == a || c == b || c < below {
				marked = append(marked, int32(i))
			} else {
				others = append(others, c)
			}
		}
		var m Marks
		m.Find(text, a, b, below)
		if got := m.AppendPlaces(nil); !slices.Equal(got, marked) {
			t.Fatalf("marks are at %v, want %v", got, marked)
		}
		if got := m.Remove(bytes.Clone(text)); !bytes.Equal(got, others) {
			t.Errorf("%q is left, want %q", got, others)
		}
		for _, at := range marked {
			if from := max(0, int(at)-63); m.Near(from)>>(int(at)-from)&1 == 0 {
				t.Errorf("the mark at %d is not near %d", at, from)
			}
		}
		if want := slices.Max(append([]byte{0}, text...)) < 0x80; IsASCII(text) != want {
			t.Errorf("IsASCII is not %t", want)
		}
		comparePortable(t, text[:len(text)&^63], m[:len(text)/64], a, b, below)
	})
}

func comparePortable(t *testing.T, text []byte, m Marks, a, b, below byte) {
	found, to := make(Marks, len(m)), make([]int32, len(text))
	if findInWords(found, text, a, b, below); !slices.Equal(found, m) {
		t.Errorf("portable marks are %x, want %x", found, m)
	}
	if got, want := to[:placesInWords(to, m)], m.AppendPlaces(nil); !slices.Equal(got, want) {
		t.Errorf("portable places are %v, want %v", got, want)
	}
	if got, want := bytes.Clone(text), m.Remove(bytes.Clone(text)); !bytes.Equal(got[:removeInWords(got, m)], want) {
		t.Errorf("portable removal leaves %q, want %q", got, want)
	}
	if isASCIIInWords(text) != IsASCII(text) {
		t.Error("the portable IsASCII differs")
	}
}
