package main

import (
	"log/slog"
	"net/http/httptest"
	"strconv"
	"sync"
	"testing"

	"github.com/rulerunner/rulerunner"
)

// The test fails, with an explanation, if the shop's logging breaks a promise.
func TestBuyersWhoRaceForASeat(t *testing.T) {
	s := &shop{log: slog.New(rulerunner.MustParseSpec(promises).Expect(t, rulerunner.Options{}))}
	var buyers sync.WaitGroup
	for i := range 50 {
		buyers.Go(func() {
			s.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("POST", "/buy?seat="+strconv.Itoa(i%5), nil))
		})
	}
	buyers.Wait()
}
