package printable

import "strings"

// Lines is Line for a text that keeps its line ends and tabs.
func Lines(s string) string {
	if !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for {
		end := strings.IndexAny(s, "\n\t")
		if end < 0 {
			return b.String() + Line(s)
		}
		start := end
		if strings.HasSuffix(s[:end+1], "\r\n") {
			start--
		}
		b.WriteString(Line(s[:start]) + s[start:end+1])
		s = s[end+1:]
	}
}
