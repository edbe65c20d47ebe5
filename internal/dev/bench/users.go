package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
)

// sessions writes events of random users, each by a format of its time, name and user.
// Only the last is an access by a user who has logged out.
func sessions(header, format string, events, users int) func(*bufio.Writer) {
	return func(w *bufio.Writer) {
		fmt.Fprint(w, header)
		random, loggedIn := rand.New(rand.NewPCG(1, 2)), make([]bool, users)
		for i := range events - 3 {
			user, event := random.IntN(users), "access"
			if !loggedIn[user] {
				event = "login"
			} else if random.IntN(5) == 0 {
				event = "logout"
			}
			loggedIn[user] = event != "logout"
			fmt.Fprintf(w, format, i, event, user)
		}
		for i, event := range []string{"login", "logout", "access"} {
			fmt.Fprintf(w, format, events-3+i, event, 0)
		}
	}
}

func (b *bench) users() error {
	const property = "G(access -> !(logout & u == $u) S (login & u == $u))"
	n, users := 1_000_000/b.shrink, 100_000/b.shrink
	ours := b.ours("RuleRunner", n-1, "-f", property, b.file("users.csv", sessions("time,event,u\n", "%d,%s,u%d\n", n, users)))
	ours.events = n
	contenders := []contender{ours}
	if b.monpoly != "" {
		// Its default engine goes through all who are logged in at every event, and is far slower.
		log := b.file("users.monpoly", sessions("", "@%d %s(%d)\n", n/10, users))
		c := b.viaMonPoly("users", "access(u) AND NOT ((NOT logout(u)) SINCE login(u))", log, n/10-1, "-verified")
		c.name, c.events = "MonPoly -verified, on the first tenth of the events", n/10
		contenders = append(contenders, c)
	}
	return b.table(fmt.Sprintf("%s with %s users. Ratios are of the time an event.", property, grouped(users)), contenders...)
}
