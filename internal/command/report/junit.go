package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/spool"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type testCase struct {
	XMLName xml.Name `xml:"testcase"`
	Class   string   `xml:"classname,attr"`
	Name    string   `xml:"name,attr"`
	File    string   `xml:"file,attr,omitempty"`
	Line    int64    `xml:"line,attr,omitempty"`
	// Time is always zero: readers expect one, but cases are not checked one by one.
	Time    int      `xml:"time,attr"`
	Failure *outcome `xml:"failure"`
	Skipped *outcome `xml:"skipped"`
	Remark  string   `xml:"system-out,omitempty"`
}

type outcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

type stream struct {
	XMLName xml.Name
	Text    string `xml:",chardata"`
}

// A suite holds its test cases back, as their counts come first in the file.
type suite struct {
	body                     spool.Spool
	encoder                  *xml.Encoder
	tests, failures, skipped int
	err                      error
}

func (s *suite) encode(element any) {
	if s.encoder == nil {
		s.encoder = xml.NewEncoder(&s.body)
		s.encoder.Indent("    ", "  ")
	}
	s.err = cmp.Or(s.err, s.encoder.Encode(element))
}

func (s *suite) add(c testCase) {
	s.tests++
	if c.Failure != nil {
		s.failures++
	}
	if c.Skipped != nil {
		s.skipped++
	}
	s.encode(c)
}

// write ends the suite with any texts, which are its standard output and error.
func (s *suite) write(sheet Sheet, name string, texts ...stream) error {
	for _, text := range texts {
		if text.Text != "" {
			s.encode(text)
		}
	}
	counts := fmt.Sprintf(`tests="%d" failures="%d" errors="0"`, s.tests, s.failures)
	sheet.Printf("%s<testsuites %s time=\"0\">\n  <testsuite name=%q %s skipped=\"%d\" time=\"0\">\n", xml.Header, counts, name, counts, s.skipped)
	err := cmp.Or(s.err, s.body.Drain(sheet.Out))
	sheet.Printf("\n  </testsuite>\n</testsuites>\n")
	return err
}

type junit struct {
	Sheet
	suite suite
	// classes is by property. Cases has the name of each case, by its serial.
	classes []string
	cases   map[int64]string
	names   distinctNames
	// doubtful has the failures that a tolerance may yet pass, each as the JSON of a doubtfulCase.
	doubtful spool.Spool
}

type doubtfulCase struct {
	Property int
	Case     testCase
}

// distinctNames counts the uses of each name. Readers merge the tests that have one class and name, or drop all but one.
type distinctNames map[string]int

// take returns a name, with a number after it if it has been taken before.
func (d distinctNames) take(name string) string {
	d[name]++
	if d[name] == 1 {
		return name
	}
	return d.take(fmt.Sprintf("%s (%d)", name, d[name]))
}

// JUnit returns the report with a test for each result, and a skipped one for
// each constraint that was left out.
func JUnit(s Sheet) Report {
	j := &junit{Sheet: s, cases: map[int64]string{}, names: distinctNames{}}
	classes := distinctNames{}
	for _, p := range s.Properties {
		j.classes = append(j.classes, classes.take(className(p.Name)))
	}
	return j
}

// pass makes a failure a skipped test, since a reader of JUnit would fail the build for it.
func (c *testCase) pass(why string) {
	c.Failure, c.Skipped = nil, &outcome{why + ": " + c.Failure.Message, c.Failure.Text}
}

func (j *junit) addDoubtful(s *runner.Summary) error {
	defer j.doubtful.Close()
	var tolerated []bool
	for p := range s.Tallies {
		tolerated = append(tolerated, j.Gate.Standing(p, s).Tolerated)
	}
	for cases := jsontext.NewDecoder(io.NewSectionReader(&j.doubtful, 0, j.doubtful.Len())); cases.InputOffset() < j.doubtful.Len(); {
		var d doubtfulCase
		if err := json.UnmarshalDecode(cases, &d); err != nil {
			return err
		}
		if tolerated[d.Property] {
			d.Case.pass("tolerated")
		}
		j.suite.add(d.Case)
	}
	return nil
}

func (j *junit) Finish(s *runner.Summary) error {
	if j.hasTolerance() {
		j.suite.err = cmp.Or(j.suite.err, j.addDoubtful(s))
	}
	for _, text := range j.About.Remarks.of(LeftOut) {
		j.suite.add(testCase{Class: "left out", Name: j.names.take(text), Skipped: &outcome{"not checked", text}})
	}
	var said strings.Builder
	for _, text := range j.About.Remarks.of(Warning) {
		said.WriteString("warning: " + text + "\n")
	}
	for _, text := range slices.Concat(j.About.Remarks.of(LeftOut), j.About.Remarks.of(Note)) {
		said.WriteString("note: " + text + "\n")
	}
	return j.suite.write(j.Sheet, "rulerunner check",
		stream{xml.Name{Local: "system-out"}, totals(s)}, stream{xml.Name{Local: "system-err"}, said.String()})
}

func (j *junit) Result(r *runner.Result) {
	if j.cases[r.Serial] == "" {
		j.cases[r.Serial] = j.names.take(cmp.Or(j.Subject(r), printable.Line(r.Source.Name)))
	}
	c := testCase{Class: j.classes[r.Property], Name: j.cases[r.Serial], File: r.Source.Name, Line: r.Line}
	if f := r.Failure; f != nil {
		c.Name, c.File, c.Line = fmt.Sprintf("%s, cell %d", c.Name, f.Raised.Cell), cmp.Or(f.Raised.Input, c.File), f.Raised.Line
	}
	c.File = printable.Line(c.File)
	if r.Vacuous {
		c.Remark = "never triggered"
	}
	if r.Verdict != translate.Satisfied {
		o := &outcome{r.Verdict.String() + " " + prose.When(r), j.body(r)}
		if r.Verdict.Certain() {
			c.Failure = o
		} else {
			c.Skipped = o
		}
	}
	if r.Known {
		c.pass("known")
	}
	if c.Failure != nil && j.hasTolerance() {
		j.suite.err = cmp.Or(j.suite.err, json.MarshalWrite(&j.doubtful, doubtfulCase{r.Property, c}, row.JSON))
		return
	}
	j.suite.add(c)
}

// className has a one dot leader for each dot, as Jenkins takes all before the last dot for a package.
func className(property string) string {
	return strings.ReplaceAll(printable.Line(property), ".", "\u2024")
}

// body repeats the message, which GitLab does not show.
func (j *junit) body(r *runner.Result) string {
	var text strings.Builder
	w := j.Writer
	w.To, w.Colour = &text, false
	w.Verdict(r)
	w.Describe(r.Property)
	explained := *r
	if r.Failure != nil {
		explained.Explanation = &explain.Explanation{Failures: []explain.Episode{*r.Failure}}
	}
	w.Reasons(&explained, false)
	if f := r.Cause(); f == nil || f.Template == nil { // the reasons of a template end in its formula
		w.Printf("  Formula: %s\n", prose.Formula(j.Properties[r.Property].Formula, prose.Readable))
	}
	return text.String()
}
