package clock

import "cmp"

// A queue is a heap, earliest first. With container/heap, each push would allocate.
type queue[T any] []queued[T]

type queued[T any] struct {
	// order decides between equal times.
	time, order int64
	item        T
}

func (a queued[T]) compare(b queued[T]) int {
	return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.order, b.order))
}

func (q *queue[T]) push(time, order int64, item T) {
	h := append(*q, queued[T]{time, order, item})
	for i := len(h) - 1; i > 0 && h[i].compare(h[(i-1)/2]) < 0; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*q = h
}

func (q *queue[T]) pop() queued[T] {
	h, n := *q, len(*q)-1
	first := h[0]
	h[0] = h[n]
	h[n] = queued[T]{}
	*q = h[:n]
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].compare(h[child]) < 0 {
			child++
		}
		if h[i].compare(h[child]) <= 0 {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return first
}
