// Package option declares the options about reading once, for the command, the
// Go API and the packages that heed them.
package option

import (
	"strings"
	"unicode"
)

// A Name stands for an option in a message. Whoever shows the message spells it.
type Name string

// The options that messages can name, each by its field in the Go API.
const (
	Accept       Name = "Accept"
	Case         Name = "Case"
	Columns      Name = "Columns"
	DateOrder    Name = "DateOrder"
	Decimal      Name = "Decimal"
	Encoding     Name = "Encoding"
	EndWhen      Name = "EndWhen"
	Event        Name = "Event"
	Follow       Name = "Follow"
	Format       Name = "Format"
	Lateness     Name = "Lateness"
	Layout       Name = "Layout"
	Lenient      Name = "Lenient"
	MaxOpenCases Name = "MaxOpenCases"
	MaxRecord    Name = "MaxRecord"
	Merge        Name = "Merge"
	Multiline    Name = "Multiline"
	NoCase       Name = "NoCase"
	ObjectType   Name = "ObjectType"
	OpenEnded    Name = "OpenEnded"
	Pattern      Name = "Pattern"
	Records      Name = "Records"
	RewindClock  Name = "RewindClock"
	SortBy       Name = "SortBy"
	State        Name = "State"
	Time         Name = "Time"
	TimeFormat   Name = "TimeFormat"
	TimeUnit     Name = "TimeUnit"
	Where        Name = "Where"
	Zone         Name = "Zone"
)

// A Spelling gives an option the name that some users know it by.
type Spelling func(Name) string

// Flag is the Spelling of the command line, where SortBy is --sort-by.
func Flag(name Name) string {
	var flag strings.Builder
	flag.WriteByte('-')
	for _, letter := range name {
		if unicode.IsUpper(letter) {
			flag.WriteByte('-')
		}
		flag.WriteRune(unicode.ToLower(letter))
	}
	return flag.String()
}
