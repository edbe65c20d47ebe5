package runner

import (
	"slices"
	"testing"
	"time"
)

func TestALagIsToldOnlyOfARunThatNeverRests(t *testing.T) {
	for rest, want := range map[time.Duration][]Lag{0: {{Rate: 50}}, time.Second: nil} {
		var got []Lag
		l := lagDetector{tell: func(lag Lag) { got = append(got, lag) }}
		for round := range 10 {
			l.rested(rest)
			l.roundEnded(100, time.Unix(int64(2*round), 0))
		}
		if !slices.Equal(got, want) {
			t.Errorf("with rests of %v: got %v, want %v", rest, got, want)
		}
	}
}
