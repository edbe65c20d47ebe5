package report

import (
	"cmp"
	"encoding/xml"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/translate"
)

type testCase struct {
	XMLName xml.Name `xml:"testcase"`
	Class   string   `xml:"classname,attr"`
	Name    string   `xml:"name,attr"`
	File    string   `xml:"file,attr,omitempty"`
	Line    int64    `xml:"line,attr,omitempty"`
	Failure *outcome `xml:"failure"`
	Skipped *outcome `xml:"skipped"`
}

type outcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// A suite holds its test cases back, as their counts come first in the file.
type suite struct {
	body                     output.Spool
	encoder                  *xml.Encoder
	tests, failures, skipped int
	err                      error
}

func (s *suite) add(c testCase) {
	if s.tests++; s.encoder == nil {
		s.encoder = xml.NewEncoder(&s.body)
		s.encoder.Indent("    ", "  ")
	}
	if c.Failure != nil {
		s.failures++
	}
	if c.Skipped != nil {
		s.skipped++
	}
	s.err = cmp.Or(s.err, s.encoder.Encode(c))
}

func (s *suite) write(sheet Sheet, name string) error {
	counts := fmt.Sprintf(`tests="%d" failures="%d" errors="0"`, s.tests, s.failures)
	sheet.printf("%s<testsuites %s>\n  <testsuite name=%q %s skipped=\"%d\">\n", xml.Header, counts, name, counts, s.skipped)
	err := cmp.Or(s.err, s.body.Drain(sheet.Out))
	sheet.printf("\n  </testsuite>\n</testsuites>\n")
	return err
}

// junit has a test for each property and case.
type junit struct {
	Sheet
	suite suite
}

func (j *junit) Begin(*cases.Stream) check.Mode { return check.Mode{Results: true} }
func (j *junit) Batch(*cases.Stream) error      { return j.suite.err }
func (j *junit) Finish(*check.Summary) error    { return j.suite.write(j.Sheet, "rulerunner check") }

func (j *junit) Result(r check.Result) {
	p := j.Properties[r.Property]
	c := testCase{Class: p.Name, Name: cmp.Or(j.subject(r.Source, r.Case), r.Source), File: r.Source, Line: r.Line}
	if r.Verdict != translate.Satisfied {
		o := &outcome{r.Verdict.String() + " " + when(r.Verdict, r.Cell, r.Line, r.AtEnd), formula(p.System.Formula, readable)}
		if r.Verdict.Certain() {
			c.Failure = o
		} else {
			c.Skipped = o
		}
	}
	j.suite.add(c)
}
