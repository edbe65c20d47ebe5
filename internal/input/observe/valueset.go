package observe

// mostScanned is how many values are compared one by one. More are looked up.
const mostScanned = 8

// A valueSet finds the texts and numbers that equal an operand, and has a T for each.
type valueSet[T any] struct {
	texts, exact, numbers map[string]T
}

// add calls update for each text and number of c.
func (v *valueSet[T]) add(c *comparison, update func(T) T) {
	if v.texts == nil {
		v.texts, v.exact, v.numbers = make(map[string]T, len(c.texts)), make(map[string]T, len(c.texts)), make(map[string]T, len(c.numbers))
	}
	for i := range c.texts {
		text := string(c.texts[i])
		v.texts[text] = update(v.texts[text])
		if string(c.exact[i]) != text {
			text = string(c.exact[i])
		}
		v.exact[text] = update(v.exact[text])
	}
	var key []byte
	for i := range c.numbers {
		key = c.numbers[i].Append(key[:0])
		v.numbers[string(key)] = update(v.numbers[string(key)])
	}
}

// find returns zero values for what it does not find.
func (v *valueSet[T]) find(o *operand) (asText, asNumber T) {
	if o.exact {
		asText = v.exact[string(o.text)]
	} else {
		asText = v.texts[string(o.text)]
	}
	if o.number != nil {
		var room [32]byte
		asNumber = v.numbers[string(o.number.Append(room[:0]))]
	}
	return asText, asNumber
}

// indexEqualities sorts a field's comparisons into those that decide goes through
// and, if there are many, the equalities that it looks up.
func (f *field) indexEqualities() {
	isIndexed := func(c *comparison) bool {
		return c.accept == equal && !c.ofItems && c.pattern == nil && c.set == nil && len(c.booleans)+len(c.times) == 0
	}
	n := 0
	for i := range f.comparisons {
		if isIndexed(&f.comparisons[i]) {
			n++
		}
	}
	if n > mostScanned {
		f.equalities = new(valueSet[[]int])
	}
	for i := range f.comparisons {
		if c := &f.comparisons[i]; f.equalities != nil && isIndexed(c) {
			f.equalities.add(c, func(bits []int) []int { return append(bits, c.bit) })
		} else {
			f.scanned = append(f.scanned, c)
		}
	}
}
