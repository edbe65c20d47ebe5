package event

import "encoding/binary"

// Encode appends an event of a batch, without its case, for Decode to read back.
// The bytes are for this run only: they are no format to store.
func (s *Schema) Encode(to []byte, b *Batch, i int) []byte {
	to = binary.AppendUvarint(to, uint64(b.Lines[i]))
	words := s.Words()
	for _, word := range b.Observed[i*words:][:words] {
		to = binary.AppendUvarint(to, word)
	}
	if s.keepsTimes() {
		time := NoTime
		if i < len(b.Times) {
			time = b.Times[i]
		}
		to = binary.LittleEndian.AppendUint64(to, uint64(time))
	}
	for f := range s.Fields {
		to = appendString(to, b.Values.At(i*len(s.Fields)+f))
	}
	if s.Texts {
		to = appendString(to, b.Texts.At(i))
	}
	if s.Details {
		d := &b.Details[i]
		to = binary.AppendUvarint(appendString(to, d.Event), uint64(len(d.Names)))
		for _, name := range d.Names {
			to = appendString(to, name)
		}
	}
	return to
}

// keepsTimes is true with Details too, as a timeline shows the times that no property needs.
func (s *Schema) keepsTimes() bool { return s.Timed || s.Details }

func appendString[T string | []byte](to []byte, text T) []byte {
	return append(binary.AppendUvarint(to, uint64(len(text))), text...)
}

// Decode adds the first event of from to the columns of a batch, and returns what follows it.
func (s *Schema) Decode(b *Batch, from []byte) []byte {
	d := decoder(from)
	b.Lines = append(b.Lines, int64(d.number()))
	for range s.Words() {
		b.Observed = append(b.Observed, d.number())
	}
	if s.keepsTimes() {
		b.Times, d = append(b.Times, int64(binary.LittleEndian.Uint64(d))), d[8:]
	}
	for range s.Fields {
		b.Values.Add(d.text())
	}
	if s.Texts {
		b.Texts.Add(d.text())
	}
	if s.Details {
		b.Details = append(b.Details, d.detail(b.Details))
	}
	return d
}

// detail shares one of the last few if it is the same, as most are.
func (d *decoder) detail(earlier []Detail) Detail {
	const few = 8
	name, count := d.text(), d.number()
	if rest := *d; count == 1 && string(rest.text()) == string(name) {
		for _, e := range earlier[max(0, len(earlier)-few):] {
			if e.Event == string(name) && len(e.Names) == 1 && e.Names[0] == e.Event {
				*d = rest
				return e
			}
		}
	}
	detail := Detail{Event: string(name)}
	for range count {
		detail.Names = append(detail.Names, string(d.text()))
	}
	return detail
}

type decoder []byte

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(*d)
	*d = (*d)[size:]
	return n
}

func (d *decoder) text() []byte {
	n := d.number()
	text := (*d)[:n]
	*d = (*d)[n:]
	return text
}
