package reader

import "github.com/rulerunner/rulerunner/internal/input/advice"

// Evidence returns what the inputs have shown of the names, fields and texts that were asked for. Call it after reading.
func Evidence(readers ...*Reader) advice.Evidence {
	var ledgers []*advice.Ledger
	for _, r := range readers {
		if r.teller.ledger.Events > 0 {
			ledgers = append(ledgers, r.teller.ledger)
		}
	}
	return advice.Gather(ledgers)
}
