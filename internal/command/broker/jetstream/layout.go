package jetstream

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// mostPartitions bounds the consumers and the requests of a group.
const mostPartitions = 256

// A layout says where a stored subject has its partition and its case id.
type layout struct {
	// Partitions is 0 for a stream without any, which is read as one.
	Partitions int `json:"partitions"`
	// Filter matches the subjects of a partition, once its number stands for the #.
	Filter string `json:"filter"`
	// Case lists the tokens, from 0, that the server chose the partition by.
	Case []int `json:"case"`
}

// partitioning returns the transform that puts a partition before a subject, by its first *.
func partitioning(subject string, partitions int) (*api.SubjectTransformConfig, error) {
	tokens, wildcards := strings.Split(subject, "."), 0
	for i, token := range tokens {
		if token == "*" {
			wildcards++
			tokens[i] = fmt.Sprintf("{{wildcard(%d)}}", wildcards)
		}
	}
	if wildcards == 0 {
		return nil, fmt.Errorf("--subject needs a * in the place of the case id, as orders.* has, and %q has none", subject)
	}
	return &api.SubjectTransformConfig{Source: subject, Destination: fmt.Sprintf("{{partition(%d,1)}}.%s", partitions, strings.Join(tokens, "."))}, nil
}

var (
	partitionToken = lazy.Regexp(`^\{\{[pP]artition\((\d+)((?:,\d+)*)\)\}\}$`)
	wildcardToken  = lazy.Regexp(`^(?:\{\{[wW]ildcard\((\d+)\)\}\}|\$(\d+))$`)
)

// layoutOf reads a stream's subject transform.
func layoutOf(config api.StreamConfig) (l layout, err error) {
	if config.SubjectTransform == nil {
		return l, nil
	}
	tokens := strings.Split(strings.ReplaceAll(config.SubjectTransform.Destination, " ", ""), ".")
	at := slices.IndexFunc(tokens, partitionToken().MatchString)
	if at < 0 {
		return l, nil
	}
	if source := config.SubjectTransform.Source; !slices.Equal(config.Subjects, []string{source}) {
		return l, fmt.Errorf("it partitions only %q, and takes %q; give the other subjects a stream of their own", source, config.Subjects)
	}
	arguments := partitionToken().FindStringSubmatch(tokens[at])
	l.Partitions, _ = strconv.Atoi(arguments[1])
	if l.Partitions < 1 || l.Partitions > mostPartitions {
		return l, fmt.Errorf("it has %s partitions; give it from 1 to %d", arguments[1], mostPartitions)
	}
	wildcards := map[string]int{}
	for i, token := range tokens {
		if m := wildcardToken().FindStringSubmatch(token); m != nil {
			wildcards[m[1]+m[2]], tokens[i] = i, "*"
		} else if i != at && strings.ContainsAny(token, "{#") {
			return l, fmt.Errorf("its subject transform has %s; leave it only one partition(), and wildcard()", token)
		}
	}
	for number := range strings.SplitSeq(strings.TrimPrefix(arguments[2], ","), ",") {
		i, kept := wildcards[number]
		if !kept {
			return l, errors.New("its subject transform must name the wildcard with the case id and keep it, as {{partition(12,1)}}.orders.{{wildcard(1)}} does")
		}
		l.Case = append(l.Case, i)
	}
	tokens[at] = "#"
	l.Filter = strings.Join(tokens, ".")
	return l, nil
}

func (l layout) count() int { return max(1, l.Partitions) }

func (l layout) filter(partition int) string {
	if l.Partitions == 0 {
		return ">"
	}
	return strings.Replace(l.Filter, "#", strconv.Itoa(partition), 1)
}

// caseOf returns the case id in a subject that a partition's filter matches.
func (l layout) caseOf(subject string) (id string) {
	for _, at := range l.Case {
		rest := subject
		for range at {
			_, rest, _ = strings.Cut(rest, ".")
		}
		if token, _, _ := strings.Cut(rest, "."); id == "" {
			id = token
		} else {
			id += "." + token
		}
	}
	return id
}

// partitionOf returns the partition whose filter matches a subject, or -1.
func (l layout) partitionOf(subject string) int {
	partition, tokens := -1, strings.Split(subject, ".")
	filter := strings.Split(l.Filter, ".")
	if len(tokens) < len(filter) || len(tokens) > len(filter) && filter[len(filter)-1] != ">" {
		return -1
	}
	for i, pattern := range filter {
		if pattern != "#" {
			if pattern != "*" && pattern != ">" && pattern != tokens[i] {
				return -1
			}
			continue
		}
		if n, err := strconv.Atoi(tokens[i]); err == nil && n >= 0 && n < l.Partitions && strconv.Itoa(n) == tokens[i] {
			partition = n
		}
	}
	return partition
}

func (l layout) equal(other layout) bool {
	return l.Partitions == other.Partitions && l.Filter == other.Filter && slices.Equal(l.Case, other.Case)
}
