package main

import "fmt"

func (b *bench) window() error {
	oneEvent := b.text("window-1.csv", "time,a,b\n0,0,1\n")
	for _, n := range []int{200_000 / b.shrink, 10_000_000 / b.shrink} {
		// A b comes at least every tenth row, until the one a that gets none.
		t := newSignals("ab")
		for i := range n {
			t.add(1, either(t.random.IntN(4) == 0, "a", "")+either(i%10 == 0 || t.random.IntN(4) == 0, "b", ""))
		}
		t.add(500, "b").add(1, "a").add(1001, "")
		log := b.file(fmt.Sprintf("window-%d.csv", n), t.csv("1", "0"))
		check := func(from, to int) contender {
			formula := fmt.Sprintf("G(a -> F[%d,%d] b)", from, to)
			return afterStartUp(b.ours(formula, n+500+to, "-f", formula, log), log, oneEvent)
		}
		if err := b.table(fmt.Sprintf("A window that opens late, on %s rows.", grouped(len(t.rows))), check(0, 10), check(500, 1000)); err != nil {
			return err
		}
	}
	return nil
}
