package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"strings"
)

func (b *bench) list() error {
	n, values := 5_000_000/b.shrink, 50_000/b.shrink
	// The long list has the even users, and the odd ones are refused. So is user 0, at the end.
	log := b.file("list.csv", func(w *bufio.Writer) {
		fmt.Fprintln(w, "user,status")
		random := rand.New(rand.NewPCG(1, 2))
		for range n - 1 {
			user := random.IntN(2 * values)
			fmt.Fprintf(w, "u%06d,%s\n", user, either(user%2 == 0, "200", "403"))
		}
		fmt.Fprintln(w, "u000000,403")
	})
	oneEvent := b.text("list-1.csv", "user,status\nu000000,200\n")
	check := func(values int) contender {
		list := make([]string, values)
		for i := range list {
			list[i] = fmt.Sprintf(`"u%06d"`, 2*i)
		}
		spec := b.text(fmt.Sprintf("list-%d.ltl", values), "admitted: G(user in ("+strings.Join(list, ", ")+") -> status == 200)\n")
		return afterStartUp(b.ours(grouped(values)+" values", n-1, "--spec", spec, log), log, oneEvent)
	}
	return b.table(fmt.Sprintf("G(user in (..) -> status == 200) on %s rows.", grouped(n)), check(2), check(values))
}
