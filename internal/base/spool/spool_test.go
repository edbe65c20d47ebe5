package spool

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestReadsBackAcrossFileAndMemory(t *testing.T) {
	var s Spool
	defer s.Close()
	want := make([]byte, 2*inMemory+5000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	for rest := want; len(rest) > 0; rest = rest[min(len(rest), 1000):] {
		if _, err := s.Write(rest[:min(len(rest), 1000)]); err != nil || s.recent.Len() > inMemory {
			t.Fatalf("%d bytes are in memory: %v", s.recent.Len(), err)
		}
	}
	for _, offset := range []int64{0, s.size - 300, s.size - 100, s.size, s.Len() - 300} {
		got := make([]byte, 300)
		if _, err := s.ReadAt(got, offset); err != nil || !bytes.Equal(got, want[offset:][:300]) {
			t.Errorf("the bytes at %d differ: %v", offset, err)
		}
	}
}
