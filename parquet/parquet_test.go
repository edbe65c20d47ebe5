package parquet_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	library "github.com/parquet-go/parquet-go"

	"github.com/rulerunner/rulerunner"
	"github.com/rulerunner/rulerunner/internal/input/format"
	_ "github.com/rulerunner/rulerunner/parquet"
)

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func asLines(file []byte, o *format.Options) (string, error) {
	_, rows, err := format.ReadParquet(bytes.NewReader(file), int64(len(file)), o)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	text, err := io.ReadAll(rows)
	return string(text), err
}

func TestValuesOfEveryType(t *testing.T) {
	for name, want := range map[string]string{
		"orders.parquet": `{"case":"a","activity":"order","time":"2026-03-02T10:00:00.25Z","local":"2026-03-02T10:00:00.25","day":"2026-03-02","clock":"10:00:00.25",` +
			`"price":12.50,"n":7,"small":0.1,"big":18446744073709551615,"ok":true,"raw":"ff00","tags":["x",null],` +
			`"rules":[{"cidr":"0.0.0.0/0","ports":[1,2]},{"ports":[]}],"user":{"name":"ann","age":3},"labels":{"1":"v","2":null}}
{"case":"a","activity":"pay","time":"2026-03-02T11:00:00.25Z","price":-0.05,"n":NaN,"small":-Infinity,"big":0,"ok":false,"raw":"a\"\n","tags":[],"rules":[null],"user":{"age":4},"labels":{}}
{"case":"b","activity":"order","time":"2026-03-02T10:00:00.25Z","local":"1969-12-31T23:59:59.5","small":1e+30}
`,
		"int96.parquet": `{"time":"2026-03-02T10:00:00.25Z"}
{"time":"2026-03-02T11:00:00.25Z"}
{"time":"2026-03-02T10:00:00.25Z"}
`,
	} {
		if got, err := asLines(fixture(t, name), &format.Options{}); got != want || err != nil {
			t.Errorf("%s gives %v and\n%s", name, err, got)
		}
	}
}

func check(t *testing.T, spec string, log io.Reader, o rulerunner.Options) string {
	t.Helper()
	var said []string
	o.Warn = func(text string) { said = append(said, text) }
	results, err := rulerunner.MustParseSpec(spec).Check(t.Context(), log, o)
	for _, r := range results {
		said = append(said, fmt.Sprint(r.Case, " ", r.Verdict, " ", r.Line))
	}
	if err != nil {
		said = append(said, err.Error())
	}
	return strings.Join(said, "; ")
}

func TestCheck(t *testing.T) {
	file := fixture(t, "orders.parquet")
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(file); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for spec, want := range map[string]string{
		`G(order -> F[0,1h] pay)`:                 "a satisfied 2; b violated 3",
		`G !(rules[].cidr has "0.0.0.0/0")`:       "a violated 1; b satisfied 3",
		`F(user.age == 4 & price < 0 & !(n > 1))`: "NaN",
		`F(labels.1 == "v" & tags has "x" & ok)`:  "a satisfied 1; b violated 3",
		`G !(prise > 1)`:                          `(the nearest name is "price")`,
	} {
		for name, log := range map[string]io.Reader{
			"x.parquet": bytes.NewReader(file), "pipe": iotest.HalfReader(bytes.NewReader(file)), "x.parquet.gz": bytes.NewReader(packed.Bytes()), "x.log": bytes.NewReader(file),
		} {
			if got := check(t, spec, log, rulerunner.Options{Source: name}); !strings.Contains(got, want) {
				t.Errorf("%s on %s: got %s, want %s", spec, name, got, want)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	file := fixture(t, "orders.parquet")
	for want, got := range map[string]string{
		"log: the Parquet file is damaged, cut short": check(t, "F pay", bytes.NewReader(file[:len(file)-9]), rulerunner.Options{}),
		"x.parquet: the Parquet file is damaged":      check(t, "F pay", strings.NewReader("a,b\n1,2\n"), rulerunner.Options{Source: "x.parquet"}),
		"leave out Options.Format":                    check(t, "F pay", bytes.NewReader(file), rulerunner.Options{Format: "csv"}),
		"log:2: a record is longer":                   check(t, "F(tags has 1)", bytes.NewReader(written(t, 2, 999)), rulerunner.Options{MaxRecord: 200}),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

type row struct {
	Event string `parquet:"event,dict"`
	Tags  []int  `parquet:"tags"`
	Text  string `parquet:"text"`
}

// written has many pages and row groups. Row i has i%3 tags, and the last has the given number.
func written(t testing.TB, rows, tags int) []byte {
	t.Helper()
	all := make([]row, rows)
	for i := range all {
		all[i] = row{Event: "a", Tags: make([]int, i%3), Text: strings.Repeat("x", 200)}
	}
	all[rows-1].Tags = make([]int, tags)
	var file bytes.Buffer
	if err := library.Write(&file, all, library.PageBufferSize(1<<10), library.MaxRowsPerRowGroup(2000)); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

type countingReader struct {
	*bytes.Reader
	read int
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.Reader.ReadAt(p, offset)
	r.read += n
	return n, err
}

func TestOnlyTheNeededColumnsAreRead(t *testing.T) {
	file := &countingReader{Reader: bytes.NewReader(written(t, 5000, 700))}
	if got := check(t, `G(a & len(tags) < 700)`, file, rulerunner.Options{}); got != " violated 5000" {
		t.Errorf("got %s", got)
	}
	if file.read == 0 || int64(file.read) > file.Size()/4 {
		t.Errorf("%d of %d bytes were read", file.read, file.Size())
	}
}

func TestOnlyThisPackageBringsTheLibrary(t *testing.T) {
	list, err := exec.Command("go", "list", "-deps", "..", "../trace", "../conformance").Output()
	if err != nil || bytes.Contains(list, []byte("parquet")) {
		t.Errorf("%v\n%s", err, list)
	}
}

// FuzzDamage changes a byte of a file. What comes of that is whole lines of JSON, and then perhaps an error.
func FuzzDamage(f *testing.F) {
	file := fixture(f, "orders.parquet")
	for at := 0; at < len(file); at += 17 {
		f.Add(uint16(at), byte(at%7+1))
	}
	f.Fuzz(func(t *testing.T, at uint16, flipped byte) {
		damaged := bytes.Clone(file)
		damaged[int(at)%len(file)] ^= flipped
		text, _ := asLines(damaged, &format.Options{})
		for line := range strings.Lines(text) {
			if !json.Valid([]byte(strings.NewReplacer("NaN", "0", "Infinity", "0").Replace(line))) {
				t.Errorf("not JSON: %s", line)
			}
		}
	})
}
