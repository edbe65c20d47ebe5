package event

// In a log that is merged from several inputs, the upper bits of a line number
// count the input. So a place stays one integer wherever events are kept.
const lineBits = 40

// MergedLine returns the line that Locate takes apart.
func MergedLine(input int, line int64) int64 { return int64(input)<<lineBits | line }

// Locate returns the input that a line of Batch.Lines is from, and the line within
// it. The input is empty unless the log is merged.
func (s *Schema) Locate(line int64) (input string, _ int64) {
	if s.Merged == nil {
		return "", line
	}
	return s.Merged[line>>lineBits], line & (1<<lineBits - 1)
}
