package discover_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// This file makes the logs of imagined services, on healthy days and with one fault.

// A logged event comes some time after the one before it in its request.
type logged struct {
	name  string
	after time.Duration
	// lock, unless empty, is the lock that it is about.
	lock string
}

// A flow plays a request, or a part of one.
type flow func(*rand.Rand) []logged

// act takes about so many milliseconds, with a long tail.
func act(name string, millis float64) flow {
	return func(r *rand.Rand) []logged {
		return []logged{{name: name, after: time.Duration(millis*math.Exp(0.6*r.NormFloat64())+1) * time.Millisecond}}
	}
}

func inOrder(parts ...flow) flow {
	return func(r *rand.Rand) (events []logged) {
		for _, part := range parts {
			events = append(events, part(r)...)
		}
		return events
	}
}

func fork(chance float64, first, second flow) flow {
	return func(r *rand.Rand) []logged {
		if r.Float64() < chance {
			return first(r)
		}
		return second(r)
	}
}

func maybe(chance float64, part flow) flow { return fork(chance, part, inOrder()) }

func anyOrder(one, other flow) flow { return fork(0.6, inOrder(one, other), inOrder(other, one)) }

func retried(tries int, then flow) flow {
	failure := inOrder(act("declined", 80), act("gave_up", 5))
	if tries > 1 {
		failure = inOrder(act("declined", 80), retried(tries-1, then))
	}
	return inOrder(act("charge", 20), fork(0.75, inOrder(act("charged", 80), then), failure))
}

func holding(part flow) flow {
	return func(r *rand.Rand) []logged {
		events := inOrder(act("acquire", 5), part, act("release", 20))(r)
		lock := fmt.Sprint("table", r.IntN(6))
		events[0].lock, events[len(events)-1].lock = lock, lock
		return events
	}
}

type service struct {
	name    string
	request flow
	// locks says that a background job takes locks, whose lines have no request id.
	locks bool
	// chatter is the chance of a debug line with the request's id, after each event.
	chatter float64
	line    func(at, event, key, id string) string
}

func jsonLine(at, event, key, id string) string {
	if key == "" {
		return fmt.Sprintf(`{"ts":%q,"level":"debug","msg":%q}`, at, event)
	}
	return fmt.Sprintf(`{"ts":%q,"level":"info","msg":%q,%q:%q}`, at, event, key, id)
}

// replyToLine has the id of a request in another field of its answer.
func replyToLine(at, event, key, id string) string {
	if key != "" && event != "request" {
		key = "reply_to"
	}
	return jsonLine(at, event, key, id)
}

func logfmtLine(at, event, key, id string) string {
	if key == "" {
		return fmt.Sprintf("time=%s msg=%s", at, event)
	}
	return fmt.Sprintf("time=%s msg=%s %s=%s", at, event, key, id)
}

func pairsLine(at, event, key, id string) string {
	if key == "" {
		return fmt.Sprintf("%s DEBUG %s after %d ms", at, event, len(at))
	}
	return fmt.Sprintf("%s INFO step %s on node 7 %s=%s", at, event, key, id)
}

func proseLine(at, event, key, id string) string {
	if key == "" {
		return pairsLine(at, event, key, id)
	}
	return fmt.Sprintf("%s INFO Order %s is at %s since %s ms", at, id[1:], event, at[20:23])
}

var (
	pipeline = inOrder(act("received", 1), act("parsed", 5), act("authorised", 30), act("validated", 10), act("priced", 40),
		act("reserved", 60), act("billed", 200), act("stored", 30), act("notified", 100), act("replied", 5))
	checkout = inOrder(act("order", 1), act("checked", 10), fork(0.08, act("refused", 5),
		inOrder(maybe(0.3, act("coupon", 15)), retried(3, inOrder(act("packed", 300), act("shipped", 500))))))

	services = []service{
		{name: "replies", request: inOrder(act("request", 1), fork(0.95, act("reply", 40), act("error", 100))), line: replyToLine},
		{name: "pipeline", request: pipeline, line: jsonLine},
		{name: "checkout", request: checkout, line: logfmtLine},
		{name: "parallel", chatter: 0.02, line: jsonLine, request: inOrder(act("start", 1), anyOrder(act("stock", 50), act("fraud", 50)),
			act("decided", 10), fork(0.7, act("hit", 2), inOrder(act("miss", 2), act("fetched", 90))), act("done", 10))},
		{name: "locking", request: inOrder(act("begin", 1), holding(act("write", 30)), maybe(0.4, holding(act("index", 30))), act("commit", 10)), line: logfmtLine},
		{name: "jobs", request: inOrder(act("request", 1), act("query", 20), act("reply", 40)), locks: true, line: jsonLine},
		{name: "pairs", request: checkout, locks: true, line: pairsLine},
		{name: "prose", request: pipeline, line: proseLine},
	}
)

// A fault changes some events at a place. It returns nil if it does not apply there.
type fault struct {
	name  string
	apply func(events []logged, at int) []logged
}

var faults = []fault{
	{"lost reply", func(e []logged, _ int) []logged { return e[:len(e)-1] }},
	{"slow reply", func(e []logged, _ int) []logged {
		e[len(e)-1].after += 30 * time.Second
		return e
	}},
	{"skipped step", func(e []logged, at int) []logged {
		if at == 0 || at == len(e)-1 {
			return nil
		}
		return slices.Delete(e, at, at+1)
	}},
	{"doubled step", func(e []logged, at int) []logged { return slices.Insert(e, at, e[at]) }},
	{"swapped steps", func(e []logged, at int) []logged {
		if at == 0 {
			return nil
		}
		e[at-1].name, e[at].name, e[at-1].lock, e[at].lock = e[at].name, e[at-1].name, e[at].lock, e[at-1].lock
		return e
	}},
	{"lock never released", func(e []logged, at int) []logged {
		if e[at].name != "release" {
			return nil
		}
		return slices.Delete(e, at, at+1)
	}},
}

func namesOf(events []logged) (names string) {
	for _, e := range events {
		names += e.name + " "
	}
	return names
}

// faulty returns a request, or a job, that the fault has made into one that no healthy day has. It is nil if there is none.
func (s service) faulty(f fault, r *rand.Rand) (events []logged, isJob bool) {
	isJob = s.locks && f.name == "lock never released"
	play := s.request
	if isJob {
		play = holding(inOrder())
	}
	healthy := map[string]bool{}
	for range 3000 {
		healthy[namesOf(play(r))] = true
	}
	for range 100 {
		events = play(r)
		events = f.apply(events, r.IntN(len(events)))
		if events != nil && (f.name == "slow reply" || !healthy[namesOf(events)]) {
			return events, isJob
		}
	}
	return nil, false
}

// A day is some minutes of a service. If it is cut, its log starts and stops while requests are under way.
type day struct {
	service
	requests int
	cut      bool
}

// log has the fault, if one is given, in its middle. It is empty if the fault does not apply.
func (d day) log(seed uint64, f *fault) string {
	r := rand.New(rand.NewPCG(seed, 24))
	var odd []logged
	var oddIsJob bool
	if f != nil {
		odd, oddIsJob = d.faulty(*f, r)
		if odd == nil {
			return ""
		}
	}
	type line struct {
		at   time.Duration
		text string
	}
	var lines []line
	write := func(at time.Duration, event, key, id, more string) {
		stamp := time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC).Add(at).Format("2006-01-02T15:04:05.000Z")
		lines = append(lines, line{at, d.line(stamp, event, key, id) + more})
	}
	const gap = 100 * time.Millisecond
	length := time.Duration(d.requests) * gap
	for i := range d.requests {
		at, events, id := time.Duration(r.Int64N(int64(length))), d.request(r), fmt.Sprint("r", 1000+i)
		if i == 0 && odd != nil && !oddIsJob {
			at, events = length/2, odd
		}
		for _, e := range events {
			at += e.after
			if e.lock != "" {
				write(at, e.name, "req", id, " lock="+e.lock)
			} else {
				write(at, e.name, "req", id, "")
			}
			if r.Float64() < d.chatter {
				write(at, "trace", "req", id, "")
			}
		}
		write(time.Duration(r.Int64N(int64(length))), []string{"heartbeat", "gc", "flush"}[r.IntN(3)], "", "", "")
	}
	for at := time.Duration(0); d.locks && at < length; at += time.Duration(r.Int64N(int64(2 * gap))) {
		events := holding(inOrder())(r)
		if oddIsJob && odd != nil && at > length/2 {
			events, odd = odd, nil
		}
		for _, e := range events {
			at += e.after
			write(at, e.name, "lock", e.lock, "")
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(a.at, b.at) })
	var text strings.Builder
	from, to := time.Duration(0), time.Duration(math.MaxInt64)
	if d.cut {
		from, to = 5*time.Second, length-time.Second
	}
	for _, l := range lines {
		if from <= l.at && l.at <= to {
			text.WriteString(l.text + "\n")
		}
	}
	return text.String()
}
