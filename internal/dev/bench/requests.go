package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
)

const (
	answeredInTime = "G(request -> F[0,5s](response & id == $id))"
	// epoch is the first time in a log of requests, in milliseconds since 1970.
	epoch = 1_700_000_000_000
)

// requests is a log in which pending requests are open at a time, and pending events
// come each second. The requests are answered in random order within four seconds, but
// for the last, whose response is late and ends the log.
type requests struct{ pending, rounds int }

func newRequests(events, pending int) requests { return requests{pending, events / pending / 2} }

func (r requests) events() int { return 2 * r.lastID() }

func (r requests) lastID() int { return r.pending * r.rounds }

// write calls line with each event's time in milliseconds.
func (r requests) write(header string, line func(w *bufio.Writer, ms int64, event string, id int)) func(*bufio.Writer) {
	return func(w *bufio.Writer) {
		fmt.Fprint(w, header)
		random, open := rand.New(rand.NewPCG(1, 2)), make([]int32, r.pending)
		var written int64
		emit := func(event string, id int, delay int64) {
			line(w, epoch+written*1000/int64(r.pending)+delay, event, id)
			written++
		}
		for round := range r.rounds + 1 {
			random.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
			for i, id := range open {
				if round > 0 && int(id) != r.lastID() {
					emit("response", int(id), 0)
				}
				if round < r.rounds {
					open[i] = int32(round*r.pending + i + 1)
					emit("request", int(open[i]), 0)
				}
			}
		}
		emit("response", r.lastID(), 6000)
	}
}

// lastRequest is the place of the last request among the events, from 0.
func (r requests) lastRequest() int { return r.events() - r.pending - 1 }

func (b *bench) requestTable(r requests) string {
	name := fmt.Sprintf("requests-%d-%d.csv", r.events(), r.pending)
	return b.file(name, r.write("time,event,id\n", func(w *bufio.Writer, ms int64, event string, id int) {
		call{ms, event, id}.writeCSV(w)
	}))
}

// frozen has RuleRunner on a log of requests, without --all and with it.
func (b *bench) frozen(name string, r requests, path string) (first, all contender) {
	first = b.ours(name, r.events()-1, "-f", answeredInTime, path)
	all = b.listing(name+", with --all", []int{r.lastRequest()}, "-f", answeredInTime, path)
	all.baseline = true
	return first, all
}

func (b *bench) requests() error {
	r := newRequests(1_000_000/b.shrink, 100)
	table := b.requestTable(r)
	first, all := b.frozen("RuleRunner", r, table)
	contenders := []contender{first, all, {
		name: "a case for each id", command: b.check("--case", "id", "--end-when", "response", "-f", "G(request -> F[0,5s] response)", table),
		pattern: regexp.MustCompile(`violated in (.*)`), want: fmt.Sprintf("r%07d", r.lastID()),
	}}
	if b.monpoly != "" {
		log := b.file("requests.monpoly", r.write("", func(w *bufio.Writer, ms int64, event string, id int) {
			fmt.Fprintf(w, "@%d %s(%d)\n", ms-epoch, event, id)
		}))
		contenders = append(contenders, b.viaMonPoly("requests", "request(i) AND NOT EVENTUALLY[0,5000] response(i)", log, r.lastRequest()))
	}
	return b.table(fmt.Sprintf("%s on %s rows of CSV, with %d requests pending.", answeredInTime, grouped(r.events()), r.pending), contenders...)
}

func (b *bench) pending() error {
	var firsts, alls []contender
	for i, pending := range []int{100, 100_000 / b.shrink, 1_000_000 / b.shrink} {
		r := newRequests(4_000_000/b.shrink, pending)
		first, all := b.frozen(grouped(pending)+" pending", r, b.requestTable(r))
		first.events, all.events, all.baseline = r.events(), r.events(), i == 0
		firsts, alls = append(firsts, first), append(alls, all)
	}
	return b.table(answeredInTime+" with more and more requests pending.", append(firsts, alls...)...)
}

func (b *bench) jsonl() error {
	r := newRequests(2_000_000/b.shrink, 100)
	path := b.file("requests.jsonl", r.write("", func(w *bufio.Writer, ms int64, event string, id int) {
		call{ms, event, id}.writeJSON(w)
	}))
	lines := contender{name: "wc -l", command: []string{"wc", "-l", path}, pattern: regexp.MustCompile(`(\d+) `), want: strconv.Itoa(r.events())}
	ours, all := b.frozen("RuleRunner", r, path)
	return b.table(fmt.Sprintf("%s on %s JSON Lines of 150 bytes, with RFC 3339 times.", answeredInTime, grouped(r.events())), lines, ours, all)
}
