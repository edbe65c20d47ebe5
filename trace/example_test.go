package trace_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/trace"
)

func ExampleReader() {
	input := strings.NewReader("case,activity,amount\nA,order,900\nB,order,20\nA,pay,900\n")
	reader, err := trace.NewReader(context.Background(), "orders.csv", input, trace.Options{
		Observations: []grammar.Observation{
			{Name: "pay"},
			{Name: "amount", Comparator: grammar.Greater, Values: []grammar.Value{{Kind: grammar.Number, Text: "100"}}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	for {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		event := 0
		for _, span := range batch.Spans {
			for range span.Len {
				observed := batch.Observed[event]
				fmt.Printf("line %d, case %s: pay %t, large %t\n", batch.Lines[event], span.Case, observed&1 != 0, observed&2 != 0)
				event++
			}
		}
	}
	// Output:
	// line 2, case A: pay false, large true
	// line 3, case B: pay false, large false
	// line 4, case A: pay true, large true
}
