// Package parquet makes JSON Lines of the needed columns of a Parquet file, a page at a time.
package parquet

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	library "github.com/parquet-go/parquet-go"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/input/format"
)

// Read is a [format.ColumnReader].
func Read(file io.ReaderAt, size int64, o *format.Options) (names []string, rows io.ReadCloser, err error) {
	defer explain(&err)
	opened, err := library.OpenFile(file, size, library.SkipPageIndex(true), library.SkipBloomFilters(true), library.ReadBufferSize(64<<10))
	if err != nil {
		return nil, nil, err
	}
	b := builder{hints: &o.Hints}
	root := b.root(opened.Root())
	if root == nil {
		return nil, nil, errors.New("it has no columns")
	}
	return b.names, &rowReader{root: root, left: opened.NumRows(), row: row{limit: o.RecordLimit()}}, nil
}

// explain words an error of the library, which also panics at some damage.
func explain(err *error) {
	if fault := recover(); fault != nil {
		*err = fmt.Errorf("%v", fault)
	}
	if *err != nil {
		*err = fmt.Errorf("the Parquet file is damaged, cut short or encrypted (%s)", printable.Excerpt((*err).Error(), 200))
	}
}

// A rowReader yields a line for each row.
type rowReader struct {
	root *node
	// left counts the rows to come.
	left int64
	row
	// taken is how much of the text has been read.
	taken int
	err   error
}

func (r *rowReader) Read(p []byte) (int, error) {
	if r.taken == len(r.text) && r.err == nil {
		r.text, r.taken = r.text[:0], 0
		r.err = r.fill(len(p))
		if r.err != nil {
			r.text = r.text[:r.start]
		} else if r.left <= 0 {
			r.err = io.EOF
		}
	}
	n := copy(p, r.text[r.taken:])
	r.taken += n
	if r.taken < len(r.text) {
		return n, nil
	}
	return n, r.err
}

var errUneven = errors.New("its columns do not have as many rows as it says")

func (r *rowReader) fill(size int) (err error) {
	defer explain(&err)
	for r.start = 0; r.left > 0 && len(r.text) < size; r.left-- {
		r.appendObject(r.root)
		if r.fault != nil {
			return r.fault
		}
		if r.isTooLong() { // whoever reads the line will refuse it, and so end the input
			r.left = 0
			return nil
		}
		r.text = append(r.text, '\n')
		r.start = len(r.text)
	}
	for _, c := range r.root.columns {
		if r.left <= 0 && (c.peek() != nil || c.err != nil) {
			return cmp.Or(c.err, errUneven)
		}
	}
	return nil
}

func (r *rowReader) Close() error {
	for _, c := range r.root.columns {
		c.close()
	}
	return nil
}

// A column yields the values of one leaf, through all row groups.
type column struct {
	pages  library.Pages
	page   library.Page
	reader library.ValueReader
	// values has those that have been read and not taken. They last until the next page is read.
	values []library.Value
	room   [256]library.Value
	err    error
}

// peek returns the next value, or nil at the end or after an error.
func (c *column) peek() *library.Value {
	for len(c.values) == 0 {
		if c.reader == nil && !c.nextPage() {
			return nil
		}
		n, err := c.reader.ReadValues(c.room[:])
		c.values = c.room[:n]
		if err != nil || n == 0 {
			c.reader = nil
		}
		if err != nil && !errors.Is(err, io.EOF) {
			c.values, c.err = nil, err
		}
	}
	return &c.values[0]
}

func (c *column) nextPage() bool {
	if c.err != nil {
		return false
	}
	library.Release(c.page)
	page, err := c.pages.ReadPage()
	c.page = nil
	if err == nil {
		c.page, c.reader = page, page.Values()
	} else if !errors.Is(err, io.EOF) {
		c.err = err
	}
	return err == nil
}

func (c *column) close() {
	library.Release(c.page)
	c.page = nil
	_ = c.pages.Close() // it was only read
}
