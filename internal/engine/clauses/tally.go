package clauses

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A tally is the summary of witnesses without values. It stands for those that ask
// nothing and are within the bound for good. The zero value stands for none.
type tally struct{ lasting int }

func (t tally) save(e *wire.Encoder) { e.Count(t.lasting) }

func loadTally(d *wire.Decoder, n *linear.Node) tally { return tally{d.Below(n.AtLeast + 1)} }

// appendKey writes the tally to the key of a state of the automaton.
func (t tally) appendKey(key []byte) []byte { return binary.AppendUvarint(key, uint64(t.lasting)) }
