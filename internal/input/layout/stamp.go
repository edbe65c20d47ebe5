package layout

// This file finds where a time ends. What it means is for the reader of the time field.

// stampEnd measures the date and the time of day that start text, or returns 0.
func stampEnd(text []byte) int {
	date := dateEnd(text)
	if gap := at(text, date); date == 0 || gap != ' ' && gap != 'T' && gap != '_' && gap != ':' {
		return 0
	}
	end := clockEnd(text, date+1)
	if end == 0 {
		return 0
	}
	end = zoneEnd(text, end)
	// As in Mon Mar 02 10:00:00 2026.
	if isWeekday(text) && isMonth(text[len("Mon "):]) && at(text, end) == ' ' && digitsEnd(text, end+1) == end+len(" 2006") {
		end += len(" 2006")
	}
	return end
}

func dateEnd(text []byte) int {
	start := 0
	if !isDigit(at(text, 0)) {
		if isWeekday(text) {
			start = len("Mon ")
		}
		if isMonth(text[start:]) {
			return monthFirstEnd(text, start+len("Jan"))
		}
	}
	first := digitsEnd(text, start)
	gap := at(text, first)
	if size := first - start; size == 0 || size == 3 || size > 4 || gap != '-' && gap != '/' && gap != '.' && gap != ' ' {
		return 0
	}
	second := digitsEnd(text, first+1)
	if second == first+1 && isMonth(text[second:]) {
		second += len("Jan")
	} else if second == first+1 || second > first+3 || gap == ' ' {
		return 0
	}
	third := digitsEnd(text, second+1)
	if at(text, second) != gap || third == second+1 || third > second+5 {
		return 0
	}
	return third
}

// monthFirstEnd reads the day, and any year, that follow a month's name.
func monthFirstEnd(text []byte, i int) int {
	if at(text, i) != ' ' {
		return 0
	}
	if at(text, i+1) == ' ' {
		i++
	}
	day := digitsEnd(text, i+1)
	if day == i+1 || day > i+3 {
		return 0
	}
	year := day
	if at(text, year) == ',' {
		year++
	}
	if at(text, year) == ' ' && digitsEnd(text, year+1) == year+len(" 2006") {
		return year + len(" 2006")
	}
	return day
}

// clockEnd returns the place after the time of day at i, with its fraction, or 0.
func clockEnd(text []byte, i int) int {
	hour := digitsEnd(text, i)
	if hour == i || hour > i+2 || len(text) < hour+len(":04:05") {
		return 0
	}
	if t := text[hour:]; t[0] != ':' || t[3] != ':' || !isDigit(t[1]) || !isDigit(t[2]) || !isDigit(t[4]) || !isDigit(t[5]) {
		return 0
	}
	end := hour + len(":04:05")
	if mark := at(text, end); (mark == '.' || mark == ',') && isDigit(at(text, end+1)) {
		return digitsEnd(text, end+1)
	}
	return end
}

// zoneEnd passes over Z, an offset, AM or PM and the name of a zone, each if it is there.
func zoneEnd(text []byte, i int) int {
	if at(text, i) == 'Z' {
		return i + 1
	}
	sign := i
	if at(text, i) == ' ' {
		sign++
	}
	if c := at(text, sign); c == '+' || c == '-' {
		switch end := digitsEnd(text, sign+1); {
		case end == sign+len("+0700"):
			i = end
		case end == sign+len("+07") && at(text, end) == ':' && digitsEnd(text, end+1) == end+len(":00"):
			i = end + len(":00")
		case end == sign+len("+07") && sign == i:
			i = end
		}
	}
	for at(text, i) == ' ' && isUpper(at(text, i+1)) {
		end := lettersEnd(text, i+1)
		if after := at(text, end); !isZone(text[i+1:end]) || after > ' ' && after != ']' && after != ':' {
			break
		}
		i = end
	}
	return i
}

// isZone goes by a list, since a message may well start with a word such as POST.
func isZone(word []byte) bool {
	switch string(word) {
	case "AM", "PM", "UTC", "GMT", "WET", "WEST", "BST", "CET", "CEST", "EET", "EEST", "MSK", "IST", "SGT", "HKT", "JST", "KST",
		"AEST", "AEDT", "NZST", "NZDT", "BRT", "EST", "EDT", "CST", "CDT", "MST", "MDT", "PST", "PDT":
		return true
	}
	return false
}

// months has three letters for each.
const months = "JanFebMarAprMayJunJulAugSepOctNovDec"

func isMonth(text []byte) bool {
	switch string(text[:min(len(text), len("Jan"))]) {
	case "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec":
		return true
	}
	return false
}

// isWeekday takes the space after the name too.
func isWeekday(text []byte) bool {
	switch string(text[:min(len(text), len("Mon "))]) {
	case "Mon ", "Tue ", "Wed ", "Thu ", "Fri ", "Sat ", "Sun ":
		return true
	}
	return false
}
