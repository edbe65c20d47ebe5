package record

import "github.com/rulerunner/rulerunner/internal/base/warning"

// A Consumer takes the records that one parser yields.
type Consumer interface {
	// Key resolves a name, in a format where each record names its own fields.
	Key(name []byte) *Key
	// Header resolves the names of the fields that every record has.
	Header(Header) []*Key

	// Add takes a record, and reports whether to go on.
	Add(*Record) bool
	// AddBlank takes a row of a table that has separators and no values.
	AddBlank(line int64)
	// EndCase says that the format ends the case of the last record.
	EndCase(id []byte)

	// Count counts one occurrence of a cause that the parser has met. The example may be nil.
	Count(cause *warning.Cause, line int64, example []byte)
	// Fail ends the input, unless an earlier problem has ended it.
	Fail(*Problem)
	// Failed reports whether the input has ended in a problem. The parser then stops.
	Failed() bool
}

// A Header names the fields that every record has.
type Header struct {
	Names []string
	// Line is 0 if the names do not stand in the input.
	Line int64
	// Open says that a record may have other fields too.
	Open bool
	// DecimalComma says that the format suggests a decimal comma, as semicolons do.
	DecimalComma bool
}

// MalformedLine counts the lines that are skipped for not fitting their format.
var MalformedLine = warning.Malformed.SkipCause("malformed line", "skipped")
