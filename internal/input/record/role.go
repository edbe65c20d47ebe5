package record

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// LineField is the field that holds a whole line of a text log.
const LineField = "line"

// MessageFields has the fields that hold a message, as [value.Fold] spells them.
var MessageFields = []string{"msg", "message", "body"}

// IsMessage reports whether a field is one of MessageFields.
func IsMessage(field string) bool { return slices.Contains(MessageFields, value.Fold(field)) }

// ShapeField is the field that holds a message with its values masked.
const ShapeField = "shape"

// A Role is a part that one field plays in every record.
type Role uint8

// The roles, and how many there are.
const (
	EventRole Role = iota
	CaseRole
	TimeRole
	Roles
)

func (r Role) String() string { return [...]string{"event", "case", "time"}[r] }

// UsualNames has the fields that are detected for each role, best first.
var UsualNames = [Roles][]string{
	EventRole: {"concept:name", "activity", "event"},
	CaseRole:  {"case:concept:name", "case_id", "case id", "caseid", "case"},
	TimeRole: {
		"time:timestamp", "timestamp", "@timestamp", "time", "ts", "datetime", "date",
		"complete timestamp", "complete_timestamp", "completetime", "event_timestamp", "event_time", "event time", "eventtime",
		"time stamp", "time_stamp", "date time", "date_time", "stagetimestamp", "__realtime_timestamp",
	},
}

// IsUsual reports whether name is among the usual names for the role, in any letter case.
func (r Role) IsUsual(name string) bool { return slices.Contains(UsualNames[r], value.Fold(name)) }
