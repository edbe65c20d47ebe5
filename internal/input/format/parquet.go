package format

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Parquet is stored by column, and has its index at its end. So the columns that are needed
// are first made into JSON Lines, with a line for each row, and are then read as any others.

// A ColumnReader opens a file that is stored by column. It returns the names of all its
// fields, and the rows as JSON Lines, with only the fields that the hints need.
type ColumnReader func(file io.ReaderAt, size int64, o *Options) (names []string, rows io.ReadCloser, err error)

// ReadParquet is nil unless the program imports the public package parquet. Its library is
// large, and no other program is to pay for that.
var ReadParquet ColumnReader

var errNoParquet = errors.New(`this is a Parquet file, which a program reads only if it has: import _ "github.com/rulerunner/rulerunner/parquet"`)

// namesEnd follows the names, which are before the first row. It is no line end, so lines count as rows do.
const namesEnd = 0

func convertParquet(file io.ReaderAt, size int64, o *Options) (io.ReadCloser, error) {
	if ReadParquet == nil {
		return nil, errNoParquet
	}
	names, rows, err := ReadParquet(file, size, o)
	if err != nil {
		return nil, err
	}
	header, _ := json.Marshal(names, jsonOptions...) // strings always marshal
	return struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(append(header, namesEnd)), rows), rows}, nil
}

func openConverted(s *Start) (*Opened, error) {
	header, _, whole := bytes.Cut(s.Text, []byte{namesEnd})
	if !whole {
		return nil, ErrMore
	}
	r := convertedRows{jsonLines: jsonLines{options: s.Options}}
	err := json.Unmarshal(header, &r.names, jsonOptions...)
	return &Opened{Reader: r, Format: s.Format, HeaderSize: len(header) + 1}, err
}

type convertedRows struct {
	jsonLines
	names []string
}

// NewParser implements Reader. It tells of the fields that were left out too, for advice on a misspelt one.
func (r convertedRows) NewParser(consumer record.Consumer) Parser {
	for _, name := range r.names {
		consumer.Key([]byte(name))
	}
	return r.jsonLines.NewParser(consumer)
}
