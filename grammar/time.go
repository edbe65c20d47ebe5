package grammar

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A time in a formula has the one spelling that cannot be misread, that of ISO 8601.
var instantPattern = lazy.Regexp(`^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[-+](?:[01]\d|2[0-3]):[0-5]\d)?)?`)

// timeTokenPattern takes more than that, so that a wrong time is refused as a whole.
var timeTokenPattern = lazy.Regexp(`^\d{4}-\d\d-\d\d(T[\d:.]*(Z|[-+]\d[\d:]*)?)?`)

func isTime(text string) bool {
	m := instantPattern().FindStringSubmatch(text)
	if m == nil || m[0] != text {
		return false
	}
	_, err := time.Parse(time.DateOnly, m[1])
	return err == nil
}
