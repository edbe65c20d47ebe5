// Package format turns the bytes of an input into records. It knows no property.
//
// Each format is a row of [Formats]. Unless a format is binary, all its text is valid
// UTF-8 with LF line ends; see [Opened].KeepsCR.
package format

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
)

// A Format is one way to lay records out in a file.
type Format struct {
	// Name is how the user names the format. It is a file extension too, as each alias is.
	Name    string
	Aliases []string
	// Magic is how a file in a binary format starts. It is empty for a text format.
	Magic string
	// Convert, if not nil, is for a binary format that cannot be read from start to end. Open gets what it makes of the file.
	Convert func(file io.ReaderAt, size int64, o *Options) (io.ReadCloser, error)
	// Takes lists those of the options Records, ObjectType, Columns, Pattern and Layout that the format has a use for.
	Takes []option.Name
	// Open returns the reader for an input that starts as given, or [ErrMore].
	Open func(*Start) (*Opened, error)

	// clues tell a text format where neither the user nor the extension does.
	clues clues
}

// ErrMore says that the start of an input does not yet show how to read it.
var ErrMore = errors.New("more of the input is needed")

// The names that readers refer to.
const (
	jsonName  = "json"
	csvName   = "csv"
	tsvName   = "tsv"
	logName   = "log"
	ocelName  = "ocel"
	spansName = "spans"
)

// Formats has every format. Of two whose clues are equally strong, the first is taken.
var Formats = Catalog{
	{
		Name: "trace", Open: openTrace,
		clues: clues{byFirstLine: startsBlank, byShape: startsWithCell, byWords: hasOnlyNames},
	},
	{
		Name: "jsonl", Aliases: []string{"ndjson"}, Takes: []option.Name{option.Records, option.ObjectType}, Open: openJSON,
		clues: clues{byMark: startsJSON, byFirstLine: startsWithNameArray},
	},
	{
		Name: jsonName, Takes: []option.Name{option.Records, option.ObjectType}, Open: openJSON,
		clues: clues{byOptions: hasRecordsOption},
	},
	{
		Name: csvName, Takes: []option.Name{option.Columns}, Open: openTable,
		clues: clues{byOptions: fitsColumnsOption, byShape: startsWithHeader, bySeparators: hasSeparatedRows},
	},
	{Name: tsvName, Takes: []option.Name{option.Columns}, Open: openTable},
	{Name: "xes", Open: openXES, clues: clues{byMark: startsXML}},
	{Name: ocelName, Takes: []option.Name{option.ObjectType}, Open: openOCEL, clues: clues{byOptions: hasObjectTypeOption}},
	{Name: spansName, Open: openJSON},
	{Name: "parquet", Magic: "PAR1\x15", Convert: convertParquet, Open: openConverted},
	{
		Name: logName, Aliases: []string{"txt", "logfmt"}, Takes: []option.Name{option.Records, option.Columns, option.Pattern, option.Layout}, Open: openLog,
		clues: clues{byOptions: hasColumnsOption, byMark: startsMarkedLog, byFirstLine: startsStructured, byLogLine: startsLogLine, byWords: isAnything},
	},
}

// A Catalog is the formats to choose from.
type Catalog []*Format

// Named returns the format with the given name or alias, or nil.
func (c Catalog) Named(name string) *Format {
	name = strings.ToLower(name)
	for _, f := range c {
		if f.Name == name || slices.Contains(f.Aliases, name) {
			return f
		}
	}
	return nil
}

// Names lists the formats in a phrase, such as "csv, tsv or log".
func (c Catalog) Names() string {
	var names []string
	for _, f := range c[:len(c)-1] {
		names = append(names, f.Name)
	}
	return strings.Join(names, ", ") + " or " + c[len(c)-1].Name
}

// ByExtension returns the format that a file's name tells, or nil.
func (c Catalog) ByExtension(path string) *Format {
	_, extension := cutExtension(path)
	return c.Named(extension)
}

// cutExtension looks past the endings of compressed and rotated files, as in app.log.1.gz.
func cutExtension(path string) (stem, extension string) {
	for {
		extension := filepath.Ext(path)
		path = strings.TrimSuffix(path, extension)
		extension = strings.ToLower(strings.TrimPrefix(extension, "."))
		compressed := slices.Contains([]string{"gz", "zst", "zstd"}, extension)
		rotated := extension != "" && strings.Trim(extension, "0123456789-") == ""
		if !compressed && !rotated {
			return path, extension
		}
	}
}

// NamesLog reports whether a file in a folder is named like a log: with the extension of a
// format, or with none, as syslog is. Names in capitals, such as README, are not.
func (c Catalog) NamesLog(name string) bool {
	stem, extension := cutExtension(name)
	extension = strings.TrimRight(extension, "0123456789-")
	if extension == "" || extension == "txt" {
		return stem != strings.ToUpper(stem) || stem == strings.ToLower(stem)
	}
	return extension == "out" || extension == "jsonocel" || c.Named(extension) != nil
}

// ByMagic returns the binary format whose Magic is head, or nil.
func (c Catalog) ByMagic(head []byte) *Format {
	for _, f := range c {
		if f.Magic != "" && f.Magic == string(head) {
			return f
		}
	}
	return nil
}

// MayBeBinary reports whether a file that starts with head may go on to have some format's Magic.
func (c Catalog) MayBeBinary(head []byte) bool {
	return slices.ContainsFunc(c, func(f *Format) bool { return len(f.Magic) > len(head) && strings.HasPrefix(f.Magic, string(head)) })
}

// Choose returns the format that the options or the input's name tell, or nil.
func (c Catalog) Choose(o *Options, path string) (*Format, error) {
	f := c.Named(o.Format)
	switch {
	case f == nil && o.Format != "":
		return nil, message.Errorf("unknown format %q; %s takes %s", o.Format, option.Format, c.Names())
	case f == nil:
		f = c.ByExtension(path)
	}
	forText := option.Pattern
	if len(o.Pattern) == 0 {
		forText = option.Layout
	}
	switch {
	case !o.isForText():
		return f, nil
	case f == nil:
		return c.Named(logName), nil
	case !slices.Contains(f.Takes, forText):
		return nil, message.Errorf("%s is for text logs, and %q is read as %s; give %s log, or leave the %s out", forText, path, f.Name, option.Format, strings.ToLower(string(forText)))
	}
	return f, nil
}

func (o *Options) isForText() bool {
	return len(o.Pattern) > 0 || o.Layout != "" && !strings.EqualFold(o.Layout, noLayout)
}

// Narrow returns the options for one of several inputs. Those for text logs leave a file in
// another format alone, as long as some input may be a text log.
func (c Catalog) Narrow(reading option.Reading, path string, all []string) option.Reading {
	mayBeText := func(path string) bool {
		f := c.ByExtension(path)
		return f == nil || slices.Contains(f.Takes, option.Pattern)
	}
	if reading.Format == "" && !mayBeText(path) && slices.ContainsFunc(all, mayBeText) {
		reading.Pattern, reading.Multiline, reading.Layout = nil, false, ""
	}
	return reading
}

// Check refuses the options that the format has no use for.
func (f *Format) Check(o *Options) error {
	const misfit = "%s is for %s, and this is read as %s; give %s %s, or leave it out"
	switch {
	case o.Records != "" && len(o.Columns)+len(o.Pattern) > 0:
		return message.Errorf("%s is for JSON, and %s and %s are for lines; leave one of them out", option.Records, option.Columns, option.Pattern)
	case o.Records != "" && !slices.Contains(f.Takes, option.Records):
		return message.Errorf(misfit, option.Records, "JSON", f.Name, option.Format, jsonName)
	case o.ObjectType != "" && (o.Records != "" || !slices.Contains(f.Takes, option.ObjectType)):
		return message.Errorf("%s is for a whole OCEL log in JSON, read without %s; give %s %s, or leave it out", option.ObjectType, option.Records, option.Format, ocelName)
	case len(o.Columns) > 0 && !slices.Contains(f.Takes, option.Columns):
		return message.Errorf(misfit, option.Columns, "tables", f.Name, option.Format, csvName)
	}
	return nil
}
