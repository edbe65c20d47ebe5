package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"
)

// A login is one try from an address.
type login struct {
	ms                   int64
	failed               bool
	address, user, cents int
}

// fewestLogins are enough for some violations, without which no answers would be compared.
const fewestLogins = 20_000

// newLogins has one every 10 ms. About one in a thousand is the fifth from its address to fail in a minute.
func newLogins(n int) []login {
	random, logins := rand.New(rand.NewPCG(1, 2)), make([]login, n)
	for i := range logins {
		logins[i] = login{epoch + 10*int64(i), random.IntN(2) == 0, random.IntN(6000), random.IntN(50), 1 + random.IntN(20_000)}
	}
	return logins
}

func (b *bench) loginLog(form logForm, logins []login) string {
	return b.file("logins."+form.extension, func(w *bufio.Writer) {
		if form == asCSV {
			fmt.Fprintln(w, "time,event,ip,account,amount")
		}
		for _, l := range logins {
			event, ip := either(l.failed, "failed", "accepted"), fmt.Sprintf("10.0.%d.%d", l.address/256, l.address%256)
			if form == asCSV {
				fmt.Fprintf(w, "%d,%s,%s,u%d,%d.%02d\n", l.ms, event, ip, l.user, l.cents/100, l.cents%100)
				continue
			}
			fmt.Fprintf(w, `{"time":"%s","level":"info","service":"gateway","event":"%s","ip":"%s","account":"u%d","amount":%d.%02d,"path":"/api/v1/login"}`+"\n",
				rfc3339(l.ms), event, ip, l.user, l.cents/100, l.cents%100)
		}
	})
}

// breaking returns, by a plain loop, the rows of the failed logins at which those from the same address in a minute are too many.
func breaking(logins []login, tooMany func(window []login) bool) (rows []int) {
	windows := map[int][]login{}
	for row, l := range logins {
		if !l.failed {
			continue
		}
		window := append(windows[l.address], l)
		for window[0].ms < l.ms-time.Minute.Milliseconds() {
			window = window[1:]
		}
		windows[l.address] = window
		if tooMany(window) {
			rows = append(rows, row)
		}
	}
	return rows
}

func users(window []login) int {
	seen := map[int]bool{}
	for _, l := range window {
		seen[l.user] = true
	}
	return len(seen)
}

// byAddress is the rule that an aggregate of an address's failed logins in a minute stays under a limit.
func byAddress(aggregate, field string, limit int) string {
	return fmt.Sprintf("G(failed -> %s[0,1m](%sfailed & ip == $ip) < %d)", aggregate, either(field == "", "", field+", "), limit)
}

// fifths has the failed logins in f that are at least the fifth from their address in the time %[2]s.
// DuckDB takes longer with lag, and longer still with a window frame.
const fifths = `SELECT ip, unnest(list_filter(t, lambda x, i: i > 4 AND t[i-4] >= x - %[2]s)) AS time
	FROM (SELECT ip, list_sort(list(time)) AS t FROM f GROUP BY ip)`

// Each query reads the table %[1]s, and gives the times as %[3]s. A minute is %[2]s.
var bursts = []struct {
	aggregate, field string
	tooMany          func([]login) bool
	name, query      string
}{
	{"count", "", func(w []login) bool { return len(w) >= 5 },
		"sorted lists", `WITH f AS (SELECT time, ip FROM %[1]s WHERE event = 'failed') SELECT %[3]s, ip FROM (` + fifths + `)`},
	{"distinct", "account", func(w []login) bool { return users(w) >= 5 },
		"sorted lists and a join", `WITH f AS MATERIALIZED (SELECT time, ip, account FROM %[1]s WHERE event = 'failed')
		SELECT %[3]s, ip FROM (SELECT c.time, c.ip FROM f JOIN (` + fifths + `) c
		ON f.ip = c.ip AND f.time BETWEEN c.time - %[2]s AND c.time GROUP BY ALL HAVING count(DISTINCT f.account) >= 5)`},
}

func (b *bench) bursts() error {
	logins := newLogins(max(2_000_000/b.shrink, fewestLogins))
	for _, form := range []logForm{asJSONLines, asCSV} {
		path := b.loginLog(form, logins)
		for _, burst := range bursts {
			rule, rows := byAddress(burst.aggregate, burst.field, 5), breaking(logins, burst.tooMany)
			query := fmt.Sprintf(burst.query, form.source(path, "event", "ip", "account", "amount"), form.duration(time.Minute), either(form == asCSV, "time", "epoch_ms(time)"))
			contenders := []contender{b.listing("RuleRunner, with --all", rows, "-f", rule, path)}
			contenders = append(contenders, b.viaDuckDB(burst.name, query, rows, func(row int) string { return strconv.FormatInt(logins[row].ms, 10) })...)
			title := fmt.Sprintf("%s on %s events as %s, with %s violations.", rule, grouped(len(logins)), form.name, grouped(len(rows)))
			if err := b.table(title, contenders...); err != nil {
				return err
			}
		}
	}
	return nil
}

// aggregates has limits that only the last logins break, so that each rule is followed to the end.
func (b *bench) aggregates() error {
	const burst = 20
	logins := newLogins(max(2_000_000/b.shrink, fewestLogins))
	first := len(logins)
	for user := range burst {
		logins = append(logins, login{epoch + 10*int64(len(logins)), true, 6000, user, 1_000_000})
	}
	path := b.loginLog(asCSV, logins)
	contenders := []contender{
		b.ours("count", first+burst-1, "-f", byAddress("count", "", burst), path),
		b.ours("distinct", first+burst-1, "-f", byAddress("distinct", "account", burst), path),
	}
	for _, aggregate := range []string{"sum", "avg", "min", "max"} {
		contenders = append(contenders, b.ours(aggregate, first, "-f", byAddress(aggregate, "amount", 10_000), path))
	}
	return b.table(fmt.Sprintf("%s and the like, on %s rows of CSV.", byAddress("sum", "amount", 10_000), grouped(len(logins))), contenders...)
}
