package sat

// An order says which variable to decide next: the one that took part in the most recent
// conflicts. Most variables take part in none. Those stay out of the heap, and are taken by number.
type order struct {
	activity []float64
	gain     float64
	heap     []int32
	place    []int32 // by variable: its place in the heap, or absent
	// quietFrom is the first variable without activity that may be unassigned.
	quietFrom int32
}

const absent = -1

func (o *order) grow() {
	o.activity = append(o.activity, 0)
	o.place = append(o.place, absent)
}

func (o *order) next(isOpen func(int32) bool) (_ int32, found bool) {
	for len(o.heap) > 0 {
		if v := o.pop(); isOpen(v) {
			return v, true
		}
	}
	for ; int(o.quietFrom) < len(o.place); o.quietFrom++ {
		if isOpen(o.quietFrom) {
			return o.quietFrom, true
		}
	}
	return 0, false
}

// restore takes back a variable that has lost its value.
func (o *order) restore(v int32) {
	switch {
	case o.activity[v] == 0:
		o.quietFrom = min(o.quietFrom, v)
	case o.place[v] == absent:
		o.heap = append(o.heap, v)
		o.rise(v, int32(len(o.heap)-1))
	}
}

func (o *order) bump(v int32) {
	o.activity[v] += o.gain
	if o.place[v] != absent {
		o.rise(v, o.place[v])
	}
}

// age makes later conflicts count for more.
func (o *order) age() {
	const tooLarge = 1e100
	o.gain *= 1.05
	if o.gain > tooLarge {
		o.gain /= tooLarge
		for v := range o.activity {
			o.activity[v] /= tooLarge
		}
	}
}

func (o *order) put(v, at int32) { o.heap[at], o.place[v] = v, at }

func (o *order) rise(v, at int32) {
	for at > 0 && o.activity[o.heap[(at-1)/2]] < o.activity[v] {
		o.put(o.heap[(at-1)/2], at)
		at = (at - 1) / 2
	}
	o.put(v, at)
}

func (o *order) pop() int32 {
	size := int32(len(o.heap) - 1)
	top, last := o.heap[0], o.heap[size]
	at := int32(0)
	for child := int32(1); child < size; child = 2*at + 1 {
		if child+1 < size && o.activity[o.heap[child+1]] > o.activity[o.heap[child]] {
			child++
		}
		if o.activity[o.heap[child]] <= o.activity[last] {
			break
		}
		o.put(o.heap[child], at)
		at = child
	}
	o.put(last, at)
	o.heap = o.heap[:size]
	o.place[top] = absent
	return top
}
