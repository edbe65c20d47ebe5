package main

import (
	"bufio"
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A logForm is a way to write a log, with what SQL needs to read it.
type logForm struct {
	name, extension string
	// reader is DuckDB's function for the form, with %s for the file and for its columns.
	// They are given, as it takes DuckDB longer to find them.
	reader string
	// timeType is the type of the time, and span is so many milliseconds as a difference of times.
	timeType, span string
}

var (
	asJSONLines = logForm{"JSON Lines with RFC 3339 times", "jsonl", "read_json('%s', format='newline_delimited', columns={%s})", "TIMESTAMP", "INTERVAL %d MILLISECOND"}
	asCSV       = logForm{"CSV with times in milliseconds", "csv", "read_csv('%s', header=true, auto_detect=false, columns={%s})", "BIGINT", "%d"}
)

// source is the table of a log that has these columns of text after its time.
func (f logForm) source(path string, columns ...string) string {
	list := fmt.Sprintf("time: '%s'", f.timeType)
	for _, column := range columns {
		list += fmt.Sprintf(", %s: 'VARCHAR'", column)
	}
	return fmt.Sprintf(f.reader, strings.ReplaceAll(path, "'", "''"), list)
}

func (f logForm) duration(d time.Duration) string { return fmt.Sprintf(f.span, d.Milliseconds()) }

func rfc3339(ms int64) string {
	return time.UnixMilli(ms).UTC().Format("2006-01-02T15:04:05.000Z07:00")
}

var (
	raisedAt = regexp.MustCompile(`^violated .*at cell (\d+)`)
	firstKey = regexp.MustCompile(`^(\w+)`)
)

// listing is RuleRunner with --all, which has to name exactly these rows, from 0.
func (b *bench) listing(name string, rows []int, args ...string) contender {
	c := contender{name: name, command: b.check(append([]string{"--all"}, args...)...), pattern: raisedAt}
	for _, row := range rows {
		c.list = append(c.list, strconv.Itoa(row+1))
	}
	return c
}

// viaDuckDB has to give exactly these rows, from 0, each by the key in its first column.
func (b *bench) viaDuckDB(name, query string, rows []int, key func(row int) string) []contender {
	if b.duckdb == "" {
		return nil
	}
	c := contender{name: "DuckDB, " + name, command: []string{b.duckdb, "-csv", "-noheader", "-c", "SET preserve_insertion_order = false; " + query}, pattern: firstKey}
	for _, row := range rows {
		c.list = append(c.list, key(row))
	}
	return []contender{c}
}

// A call is a request or a response.
type call struct {
	ms    int64
	event string
	id    int
}

func (c call) writeJSON(w *bufio.Writer) {
	fmt.Fprintf(w, `{"time":"%s","level":"info","service":"checkout","event":"%s","id":"r%07d","path":"/api/v1/orders/%06d","status":200}`+"\n",
		rfc3339(c.ms), c.event, c.id, c.id%999_983)
}

func (c call) writeCSV(w *bufio.Writer) { fmt.Fprintf(w, "%d,%s,r%07d\n", c.ms, c.event, c.id) }

// newCalls has a request every 2 ms. One in a thousand is answered late or never, and the others within two seconds.
func newCalls(requests int) (calls []call, unanswered []int) {
	random, missed := rand.New(rand.NewPCG(1, 2)), map[int]bool{}
	for id := range requests {
		asked, delay := epoch+2*int64(id), 1+random.Int64N(2000)
		calls = append(calls, call{asked, "request", id})
		switch id % 2000 {
		case 500:
			missed[id] = true
			calls = append(calls, call{asked + 5000 + delay, "response", id})
		case 1500:
			missed[id] = true
		default:
			calls = append(calls, call{asked + delay, "response", id})
		}
	}
	slices.SortStableFunc(calls, func(a, b call) int { return cmp.Compare(a.ms, b.ms) })
	for row, c := range calls {
		if c.event == "request" && missed[c.id] {
			unanswered = append(unanswered, row)
		}
	}
	return calls, unanswered
}

// These find the unanswered requests in the table %[1]s, given the longest delay %[2]s.
// DuckDB takes longer with an ASOF join, with lead, or with two scans of the file.
var unansweredQueries = []struct{ name, text string }{
	{"anti join", `WITH e AS MATERIALIZED (FROM %[1]s)
		SELECT q.id, q.time FROM (FROM e WHERE event = 'request') q ANTI JOIN (FROM e WHERE event = 'response') a
		ON a.id = q.id AND a.time BETWEEN q.time AND q.time + %[2]s`},
	// This is right only because no id is used twice.
	{"grouped by id", `SELECT id, min(time) FILTER (event = 'request') AS asked FROM %[1]s GROUP BY id
		HAVING asked IS NOT NULL AND coalesce(min(time) FILTER (event = 'response') NOT BETWEEN asked AND asked + %[2]s, true)`},
}

func (b *bench) calls() error {
	calls, rows := newCalls(1_000_000 / b.shrink)
	late := calls[rows[0]].ms + 5000
	firstCertain := slices.IndexFunc(calls, func(c call) bool { return c.ms > late })
	for _, form := range []logForm{asJSONLines, asCSV} {
		path := b.file("calls."+form.extension, func(w *bufio.Writer) {
			write := call.writeJSON
			if form == asCSV {
				fmt.Fprintln(w, "time,event,id")
				write = call.writeCSV
			}
			for _, c := range calls {
				write(c, w)
			}
		})
		contenders := []contender{b.listing("RuleRunner, with --all", rows, "-f", answeredInTime, path), b.ours("without --all, which only reads after the first violation", firstCertain, "-f", answeredInTime, path)}
		for _, q := range unansweredQueries {
			query := fmt.Sprintf(q.text, form.source(path, "event", "id"), form.duration(5*time.Second))
			contenders = append(contenders, b.viaDuckDB(q.name, query, rows, func(row int) string { return fmt.Sprintf("r%07d", calls[row].id) })...)
		}
		title := fmt.Sprintf("%s on %s events as %s, with %s violations.", answeredInTime, grouped(len(calls)), form.name, grouped(len(rows)))
		if err := b.table(title, contenders...); err != nil {
			return err
		}
	}
	return nil
}
