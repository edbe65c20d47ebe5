package translate

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

var (
	// stringPieces matches what a string of clingo's can hold, or one control character.
	stringPieces  = lazy.Regexp(`[^\x00-\x09\x0b-\x1f\x7f]+|.`)
	stringEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
)

// datalogName returns a different term for each name. A string has no escape
// for most control characters, so a name with any is a tuple.
func datalogName(name string) string {
	if !strings.ContainsFunc(name, lacksEscape) {
		return `"` + stringEscapes.Replace(name) + `"`
	}
	pieces := stringPieces().FindAllString(name, -1)
	for i, piece := range pieces {
		if lacksEscape(rune(piece[0])) {
			pieces[i] = strconv.Itoa(int(piece[0]))
		} else {
			pieces[i] = datalogName(piece)
		}
	}
	return "(" + strings.Join(pieces, ",") + ",)"
}

func lacksEscape(r rune) bool { return r < ' ' && r != '\n' || r == 0x7f }

// plainDigits is how many a plain integer may have. clingo wraps a literal as it
// reads it, so the rules can notice a huge one only if they accept few.
const plainDigits = 6

// datalogTime returns the term for nanoseconds since 1970.
func datalogTime(nanoseconds int64) string {
	t := time.Unix(0, nanoseconds).UTC()
	if seconds := strconv.FormatInt(t.Unix(), 10); t.Nanosecond() == 0 && len(strings.TrimPrefix(seconds, "-")) <= plainDigits {
		return seconds
	}
	term := fmt.Sprintf("utc(%d,%d,%d,%d,%d,%d", t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second())
	if t.Nanosecond() != 0 {
		term += "," + strconv.Itoa(t.Nanosecond())
	}
	return term + ")"
}

// datalogSpan returns a distance as the rules hold it: days, seconds and nanoseconds.
func datalogSpan(distance uint64) string {
	const second, day = uint64(time.Second), uint64(24 * time.Hour)
	return fmt.Sprintf("(%d,%d,%d)", distance/day, distance%day/second, distance%second)
}

var decimalParts = lazy.Regexp(`^(?:\+|(-))?(?:(inf)|(\d*)\.?(\d*)(?:[eE]([-+]?\d{1,18}))?)$`)

// datalogNumber returns the term for a decimal of any length, if text is one.
func datalogNumber(text string) (term string, ok bool) {
	part := decimalParts().FindStringSubmatch(text)
	if part == nil || part[2]+part[3]+part[4] == "" {
		return "", false
	}
	sign, padded := part[1], strings.TrimLeft(part[3]+part[4], "0")
	digits := strings.TrimRight(padded, "0")
	exponent, _ := strconv.ParseInt(part[5], 10, 64) // zero if there is none
	exponent += int64(len(padded) - len(digits) - len(part[4]))
	switch spare := int64(plainDigits - len(digits)); {
	case part[2] != "":
		return sign + "inf", true
	case digits == "":
		return "0", true
	case exponent >= 0 && exponent <= spare:
		return sign + digits + strings.Repeat("0", int(exponent)), true
	case spare >= 0 && isPlain(exponent):
		return fmt.Sprintf("decimal(%s%s,%d)", sign, digits, exponent), true
	}
	exponent += int64(len(digits) - plainDigits)
	digits += strings.Repeat("0", max(0, plainDigits-len(digits)))
	return fmt.Sprintf("decimal(%s%s,%s,%q)", sign, digits[:plainDigits], datalogExponent(exponent), digits[plainDigits:]), true
}

func isPlain(n int64) bool { return len(strconv.FormatInt(max(n, -n), 10)) <= plainDigits }

// datalogExponent splits a large one into billions, and a rest of less than half a billion either way.
func datalogExponent(exponent int64) string {
	if isPlain(exponent) {
		return strconv.FormatInt(exponent, 10)
	}
	const billion = 1_000_000_000
	rest := (exponent%billion+billion+billion/2)%billion - billion/2
	return fmt.Sprintf("(%d,%d)", (exponent-rest)/billion, rest)
}
