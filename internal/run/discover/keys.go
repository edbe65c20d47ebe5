package discover

import (
	"bytes"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// This file finds the fields that make cases. Among the events of one request, or of one lock,
// the kind of an event tells much about the next. So a key is judged by how much better
// it predicts that than the same values would if they were dealt out at random.

// A start has the first records of a log that has no cases. It is a [feed.Surveyor].
type start struct {
	records [][]byte
	labels  []string
	size    int
}

const (
	mostStartRecords = 20_000
	mostStartBytes   = 16 << 20
)

func (s *start) Learn(advice.Evidence) {}

func (s *start) Look(b *event.Batch, _ bool) {
	for i := 0; i < len(b.Details) && len(b.Cases) == 0 && len(s.records) < mostStartRecords && s.size < mostStartBytes; i++ {
		s.records, s.labels = append(s.records, bytes.Clone(b.Packed.At(i))), append(s.labels, b.Details[i].Label())
		s.size += len(b.Packed.At(i))
	}
}

// column returns, for each record, its value of the first of some fields that it has.
func (s *start) column(fields ...string) []string {
	values := make([]string, len(s.records))
	for i, packed := range s.records {
		for f := range record.Unpack(packed) {
			if values[i] == "" && f.Kind.CanName() && slices.Contains(fields, string(f.Name)) {
				values[i] = string(value.Clean(f.Text))
			}
		}
	}
	return values
}

// A key is a way to give records an id.
type key struct {
	// fields has two if some events have the id in one, and some in the other.
	fields []string
	// pattern, unless empty, takes the field from a line of text.
	pattern string
	// likely says that the profile takes it for an id too.
	likely bool
	// ids is by record of the start. It is empty for a record that has none.
	ids []string
}

const (
	mostKeys             = 3
	mostKeyFields        = 30
	mostEventsOfARequest = 30
	// leastGain is the bits for each event that a key must tell, and leastTotalGain those in all.
	leastGain, leastTotalGain = 0.2, 12
)

// findKeys returns the best key, then the best for the records that lack it, and so on.
func findKeys(s *survey, flags spec.Flags) (keys []key) {
	kinds := s.start.labels
	if s.Names.Guessed != "" {
		kinds = s.start.column(s.Names.Guessed)
	}
	candidates := keyCandidates(s, flags, kinds)
	for len(keys) < mostKeys {
		best, found := bestKey(candidates, kinds)
		if !found {
			break
		}
		keys = append(keys, best)
		candidates = remainingKeys(candidates, best)
	}
	// A log of a few lines proves nothing, so there the profile's word counts.
	const fewRecords = 100
	if likely := slices.IndexFunc(candidates, func(k key) bool { return k.likely }); len(keys) == 0 && likely >= 0 && len(kinds) < fewRecords {
		return candidates[likely : likely+1]
	}
	return keys
}

func keyCandidates(s *survey, flags spec.Flags, kinds []string) (candidates []key) {
	likely := map[string]bool{}
	for _, id := range s.IDs {
		if len(id.Fields) == 1 {
			likely[id.Fields[0]] = true
			continue
		}
		// Two counters have the same values too, but tell no more together than apart.
		pair := key{fields: id.Fields, likely: true, ids: s.start.column(id.Fields...)}
		apart := gain(s.start.column(id.Fields[0]), kinds) + gain(s.start.column(id.Fields[1]), kinds)
		if gain(pair.ids, kinds) >= 1.1*apart {
			candidates = append(candidates, pair)
		}
	}
	fields := s.discreteFields(flags)
	for _, f := range fields[:min(len(fields), mostKeyFields)] {
		candidates = append(candidates, key{fields: []string{f.Name}, likely: likely[f.Name], ids: s.start.column(f.Name)})
	}
	if len(flags.Pattern) == 0 && slices.Equal(s.Formats, []string{"log"}) {
		candidates = append(candidates, tokenKeys(s)...)
	}
	return slices.DeleteFunc(candidates, func(k key) bool { return strings.ContainsAny(strings.Join(k.fields, ""), ",[") })
}

func bestKey(candidates []key, kinds []string) (best key, found bool) {
	bestScore := 0.0
	for _, k := range candidates {
		sizes := map[string]int{}
		for _, id := range k.ids {
			sizes[id]++
		}
		records := len(k.ids) - sizes[""]
		delete(sizes, "")
		score := gain(k.ids, kinds)
		if score < leastTotalGain || score < leastGain*float64(records) {
			continue
		}
		// A thread orders its events as well as a request does, but a request is the better case.
		if len(sizes) >= leastActivations && records <= mostEventsOfARequest*len(sizes) {
			score *= 2
		}
		score *= 1 + math.Log(float64(len(sizes)))/100
		if k.likely {
			score *= 1.2
		}
		if k.pattern != "" {
			score /= 1.2
		}
		if score > bestScore {
			best, bestScore, found = k, score, true
		}
	}
	return best, found
}

// remainingKeys returns the candidates, for the records that lack the chosen key. It leaves out
// those that share ids with it, as their cases would be mixed up.
func remainingKeys(candidates []key, chosen key) (rest []key) {
	taken := map[string]bool{}
	for _, id := range chosen.ids {
		taken[id] = id != ""
	}
	for _, k := range candidates {
		k.ids = slices.Clone(k.ids)
		for i, id := range chosen.ids {
			if id != "" {
				k.ids[i] = ""
			}
		}
		if (k.pattern == "" || chosen.pattern == "") && !slices.ContainsFunc(k.ids, func(id string) bool { return taken[id] }) {
			rest = append(rest, k)
		}
	}
	return rest
}

// gain returns how many bits some ids tell about the order of the kinds.
func gain(ids, kinds []string) float64 {
	byKind := map[string][]int{}
	for i, id := range ids {
		if id != "" {
			byKind[kinds[i]] = append(byKind[kinds[i]], i)
		}
	}
	dealt, random := slices.Clone(ids), rand.New(rand.NewPCG(1, 2))
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		at := byKind[kind]
		random.Shuffle(len(at), func(i, j int) { dealt[at[i]], dealt[at[j]] = dealt[at[j]], dealt[at[i]] })
	}
	return surprise(dealt, kinds) - surprise(ids, kinds)
}

// surprise returns the bits that it takes to tell the kind of each event, given the last with its id.
func surprise(ids, kinds []string) (bits float64) {
	last, after, steps := map[string]string{}, map[string]int{}, map[[2]string]int{}
	for i, id := range ids {
		if id != "" {
			after[last[id]]++
			steps[[2]string{last[id], kinds[i]}]++
			last[id] = kinds[i]
		}
	}
	for step, n := range steps {
		bits += float64(n) * math.Log2(float64(after[step[0]])/float64(n))
	}
	// The order of a map must not decide between two keys that are as good.
	return math.Round(bits)
}
