// Package wire writes and reads the envelope and the primitives of a saved
// state. The page docs/state.md specifies them.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

const (
	magic = "RuleRunner state\n"
	// Version is that of the format which is written. All earlier ones are read.
	Version = 2
)

// ErrDamaged says that a state is not whole.
var ErrDamaged = errors.New("the state is damaged or cut short")

// ErrNewer says that a state is from a later release.
var ErrNewer = errors.New("use a later release")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// An Encoder writes a body, and gathers the names that it refers to. The zero value is ready.
type Encoder struct {
	Body    []byte
	names   []string
	numbers map[string]uint64
}

// Uint writes a count or a code.
func (e *Encoder) Uint(n uint64) { e.Body = binary.AppendUvarint(e.Body, n) }

// Int writes a number.
func (e *Encoder) Int(n int64) { e.Body = binary.AppendVarint(e.Body, n) }

// Count writes the length of a list.
func (e *Encoder) Count(n int) { e.Uint(uint64(n)) }

// Bool writes 0 or 1.
func (e *Encoder) Bool(b bool) {
	if b {
		e.Uint(1)
	} else {
		e.Uint(0)
	}
}

// Text writes a string.
func (e *Encoder) Text(s string) { e.Body = append(binary.AppendUvarint(e.Body, uint64(len(s))), s...) }

// Bytes writes a string too.
func (e *Encoder) Bytes(b []byte) {
	e.Body = append(binary.AppendUvarint(e.Body, uint64(len(b))), b...)
}

// Number returns that of a text which recurs, from 1, to write with Uint.
func (e *Encoder) Number(name string) uint64 {
	if e.numbers[name] == 0 {
		e.names = append(e.names, name)
		if e.numbers == nil {
			e.numbers = map[string]uint64{}
		}
		e.numbers[name] = uint64(len(e.names))
	}
	return e.numbers[name]
}

// Name writes a text that recurs.
func (e *Encoder) Name(name string) { e.Uint(e.Number(name)) }

// Block writes what write does as one string, so that a reader can pass over it.
func (e *Encoder) Block(write func()) {
	e.Body = append(e.Body, 0)
	start := len(e.Body)
	write()
	var room [binary.MaxVarintLen64]byte
	length := binary.AppendUvarint(room[:0], uint64(len(e.Body)-start))
	if extra := len(length) - 1; extra > 0 {
		e.Body = append(e.Body, length[1:]...)
		copy(e.Body[start+extra:], e.Body[start:])
	}
	copy(e.Body[start-1:], length)
}

// Seal writes the whole state.
func (e *Encoder) Seal(w io.Writer) error { return e.seal(w, nil) }

// seal takes more of the body apart, to spare a copy.
func (e *Encoder) seal(w io.Writer, more []byte) error {
	head := Encoder{Body: []byte(magic)}
	head.Uint(Version)
	head.Count(len(e.names))
	for _, name := range e.names {
		head.Text(name)
	}
	sum := uint32(0)
	for _, part := range [][]byte{head.Body, e.Body, more} {
		sum = crc32.Update(sum, castagnoli, part)
	}
	for _, part := range [][]byte{head.Body, e.Body, more, binary.BigEndian.AppendUint32(nil, sum)} {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// A Decoder reads a body. It keeps its first error, and reads zeros from then on.
type Decoder struct {
	rest  []byte
	names []string
	err   error
}

// Open checks a whole state, and returns a decoder of its body.
func Open(state []byte) (*Decoder, error) {
	rest, ok := bytes.CutPrefix(state, []byte(magic))
	if !ok && !bytes.HasPrefix([]byte(magic), state) {
		return nil, errors.New("this is not a state that RuleRunner has saved")
	}
	d := &Decoder{rest: rest}
	version, end := d.Uint(), len(state)-crc32.Size
	// Before the checksum, which a later format may place otherwise.
	if ok && version > Version {
		return nil, fmt.Errorf("the state has format %d, and this release reads only up to %d; %w", version, Version, ErrNewer)
	}
	if !ok || version == 0 || len(d.rest) < crc32.Size || crc32.Checksum(state[:end], castagnoli) != binary.BigEndian.Uint32(state[end:]) {
		return nil, ErrDamaged
	}
	d.rest, d.names = d.rest[:len(d.rest)-crc32.Size], []string{""}
	for range d.Count() {
		d.names = append(d.names, d.Text())
	}
	return d, d.err
}

// Replace writes a state again, with another string at the start of its body.
func Replace(w io.Writer, state, first []byte) error {
	d, err := Open(state)
	if err != nil {
		return err
	}
	d.Bytes()
	e := Encoder{names: d.names[1:]}
	e.Bytes(first)
	return e.seal(w, d.rest)
}

// Over returns a decoder of bytes that have no envelope and no names.
func Over(body []byte) *Decoder { return &Decoder{rest: body} }

// More reports whether anything is left to read.
func (d *Decoder) More() bool { return len(d.rest) > 0 }

// Fail makes err the decoder's error, unless it has one.
func (d *Decoder) Fail(err error) {
	d.rest = nil
	if d.err == nil {
		d.err = err
	}
}

// Err returns the first error.
func (d *Decoder) Err() error { return d.err }

// Close returns the first error, or one if anything is left.
func (d *Decoder) Close() error {
	if len(d.rest) > 0 {
		d.Fail(ErrDamaged)
	}
	return d.err
}

// Uint reads a count or a code.
func (d *Decoder) Uint() uint64 {
	n, size := binary.Uvarint(d.rest)
	if size <= 0 {
		d.Fail(ErrDamaged)
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

// Below reads a code that is less than limit.
func (d *Decoder) Below(limit int) int {
	if n := d.Uint(); n < uint64(limit) {
		return int(n)
	}
	d.Fail(ErrDamaged)
	return 0
}

// Int reads a number.
func (d *Decoder) Int() int64 {
	n := d.Uint()
	return int64(n>>1) ^ -int64(n&1)
}

// Count reads the length of a list, whose elements take at least a byte each.
func (d *Decoder) Count() int { return d.Below(len(d.rest)) }

// Bool reads 0 or 1.
func (d *Decoder) Bool() bool { return d.Below(2) == 1 }

// Bytes reads a string, and returns it without a copy.
func (d *Decoder) Bytes() []byte {
	n := d.Uint()
	if n > uint64(len(d.rest)) {
		d.Fail(ErrDamaged)
		return nil
	}
	b := d.rest[:n:n]
	d.rest = d.rest[n:]
	return b
}

// Text reads a string.
func (d *Decoder) Text() string { return string(d.Bytes()) }

// Number reads that of a name.
func (d *Decoder) Number() int { return d.Below(len(d.names)) }

// NameOf returns the name with a number.
func (d *Decoder) NameOf(number int) string { return d.names[number] }

// Name reads a text that recurs.
func (d *Decoder) Name() string { return d.names[d.Number()] }

// Block lets read take all of a block, or passes over it if read is nil.
func (d *Decoder) Block(read func()) {
	block := d.Bytes()
	if after := d.rest; read != nil && d.err == nil {
		d.rest = block
		read()
		if d.Close() == nil {
			d.rest = after
		}
	}
}
