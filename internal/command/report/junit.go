package report

import (
	"cmp"
	"encoding/xml"
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/spool"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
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
	body                     spool.Spool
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
	sheet.Printf("%s<testsuites %s>\n  <testsuite name=%q %s skipped=\"%d\">\n", xml.Header, counts, name, counts, s.skipped)
	err := cmp.Or(s.err, s.body.Drain(sheet.Out))
	sheet.Printf("\n  </testsuite>\n</testsuites>\n")
	return err
}

type junit struct {
	Sheet
	suite suite
}

// JUnit returns the report with a test for each result.
func JUnit(s Sheet) Report { return &junit{Sheet: s} }

func (j *junit) Finish(*runner.Summary) error { return j.suite.write(j.Sheet, "rulerunner check") }

func (j *junit) Result(r *runner.Result) {
	p := j.Properties[r.Property]
	c := testCase{Class: p.Name, Name: cmp.Or(j.Subject(r), r.Source.Name), File: r.Source.Name, Line: r.Line}
	if f := r.Failure; f != nil { // readers merge tests of one name
		c.Name, c.File, c.Line = fmt.Sprintf("%s, cell %d", c.Name, f.Raised.Cell), cmp.Or(f.Raised.Input, c.File), f.Raised.Line
	}
	if r.Verdict != translate.Satisfied {
		o := &outcome{r.Verdict.String() + " " + prose.When(r), prose.Formula(p.Formula, prose.Readable)}
		if r.Verdict.Certain() {
			c.Failure = o
		} else {
			c.Skipped = o
		}
	}
	j.suite.add(c)
}
