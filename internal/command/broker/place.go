package broker

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"time"

	"github.com/go-json-experiment/json"
)

const placeVersion = 1

// A place is what a partition saves beside its runner: a line of JSON, and then
// the rows. Every later release must read it; see docs/operations.md.
type place struct {
	Version int `json:"version"`
	// Sequence is the one up to which the state covers the partition's messages.
	Sequence uint64 `json:"sequence"`
	// Skipped counts the messages that made no event.
	Skipped int64 `json:"skipped"`
	// Results counts those that came before the rows.
	Results int64     `json:"results"`
	Saved   time.Time `json:"saved"`
	// rows has, as JSON Lines, the results that may not have been let out yet.
	rows []byte
}

func (p *place) encode() []byte {
	p.Version = placeVersion
	line, _ := json.Marshal(p) // numbers and a time of today always marshal
	return append(append(line, '\n'), p.rows...)
}

func decodePlace(saved []byte) (p place, err error) {
	line, rows, _ := bytes.Cut(saved, []byte("\n"))
	err = json.Unmarshal(line, &p)
	switch {
	case p.Version > placeVersion:
		return p, fmt.Errorf("a newer release wrote it, in version %d", p.Version)
	case err != nil || p.Version < 1:
		return p, fmt.Errorf("it has no place in a stream, but %.60q", line)
	}
	p.rows = bytes.Clone(rows)
	return p, nil
}

// results gives each row its id. The hash keeps a group that was deleted and begun
// anew from having its results taken for those of the old one.
func (p *place) results(group string, partition int) (results []Result) {
	hash := fnv.New64a()
	for row := range bytes.Lines(p.rows) {
		row = bytes.TrimSuffix(row, []byte("\n"))
		hash.Reset()
		hash.Write(row)
		results = append(results, Result{fmt.Sprintf("%s.%d.%d.%016x", group, partition, p.Results+int64(len(results))+1, hash.Sum64()), row})
	}
	return results
}
