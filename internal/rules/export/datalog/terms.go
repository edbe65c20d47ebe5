package datalog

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

// nameTerm returns a different term for each name. A string has no escape for most
// control characters, so a name with such a character is a tuple.
func nameTerm(name string) string {
	if !strings.ContainsFunc(name, lacksEscape) {
		return `"` + stringEscapes.Replace(name) + `"`
	}
	pieces := stringPieces().FindAllString(name, -1)
	for i, piece := range pieces {
		if lacksEscape(rune(piece[0])) {
			pieces[i] = strconv.Itoa(int(piece[0]))
		} else {
			pieces[i] = nameTerm(piece)
		}
	}
	return "(" + strings.Join(pieces, ",") + ",)"
}

func lacksEscape(r rune) bool { return r < ' ' && r != '\n' || r == 0x7f }

// plainDigits is how many digits a plain integer may have. clingo wraps a literal as
// it reads it, so the rules can notice a huge literal only if they accept few digits.
const plainDigits = 6

func isPlain(n int64) bool { return len(strconv.FormatInt(max(n, -n), 10)) <= plainDigits }

// timeTerm returns the term for nanoseconds since 1970.
func timeTerm(nanoseconds int64) string {
	t := time.Unix(0, nanoseconds).UTC()
	if t.Nanosecond() == 0 && isPlain(t.Unix()) {
		return strconv.FormatInt(t.Unix(), 10)
	}
	term := fmt.Sprintf("utc(%d,%d,%d,%d,%d,%d", t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second())
	if t.Nanosecond() != 0 {
		term += "," + strconv.Itoa(t.Nanosecond())
	}
	return term + ")"
}

// distanceTerm returns a distance as the rules hold it: days, seconds and nanoseconds.
func distanceTerm(distance uint64) string {
	const second, day = uint64(time.Second), uint64(24 * time.Hour)
	return fmt.Sprintf("(%d,%d,%d)", distance/day, distance%day/second, distance%second)
}

var decimalParts = lazy.Regexp(`^(?:\+|(-))?(?:(inf)|(\d*)\.?(\d*)(?:[eE]([-+]?\d{1,18}))?)$`)

// numberTerm returns the term for a decimal of any length. It reports whether the text is a decimal.
func numberTerm(text string) (term string, ok bool) {
	parts := decimalParts().FindStringSubmatch(text)
	if parts == nil {
		return "", false
	}
	sign, infinity, whole, fraction, power := parts[1], parts[2], parts[3], parts[4], parts[5]
	if infinity != "" {
		return sign + "inf", true
	}
	if whole == "" && fraction == "" {
		return "", false
	}
	withTrailingZeros := strings.TrimLeft(whole+fraction, "0")
	digits := strings.TrimRight(withTrailingZeros, "0")
	exponent, _ := strconv.ParseInt(power, 10, 64) // zero if there is none
	exponent += int64(len(withTrailingZeros) - len(digits) - len(fraction))
	return decimalTerm(sign, digits, exponent), true
}

// decimalTerm returns the shortest term for digits times ten to the exponent. The
// digits neither start nor end with a zero.
func decimalTerm(sign, digits string, exponent int64) string {
	spareDigits := int64(plainDigits - len(digits))
	switch {
	case digits == "":
		return "0"
	case exponent >= 0 && exponent <= spareDigits:
		return sign + digits + strings.Repeat("0", int(exponent))
	case spareDigits >= 0 && isPlain(exponent):
		return fmt.Sprintf("decimal(%s%s,%d)", sign, digits, exponent)
	}
	digits += strings.Repeat("0", int(max(0, spareDigits)))
	return fmt.Sprintf("decimal(%s%s,%s,%q)", sign, digits[:plainDigits], exponentTerm(exponent-spareDigits), digits[plainDigits:])
}

// exponentTerm splits a large exponent into billions, and a rest of less than half a billion either way.
func exponentTerm(exponent int64) string {
	if isPlain(exponent) {
		return strconv.FormatInt(exponent, 10)
	}
	const billion = 1_000_000_000
	rest := (exponent%billion+billion+billion/2)%billion - billion/2
	return fmt.Sprintf("(%d,%d)", (exponent-rest)/billion, rest)
}
