package spec

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/nearest"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// Flags say how a log is read. They are all that the lines of a spec which start with -- can
// set, so a spec from somebody else cannot name a file, a server or a program.
type Flags struct {
	option.Reading
	Where     []string
	EndWhen   string
	OpenEnded bool
}

// rivals are the options that exclude each other.
var rivals = [][2]option.Name{{option.Case, option.NoCase}, {option.TimeUnit, option.TimeFormat}}

// rivalOf returns the name itself if it has no rival.
func rivalOf(name option.Name) option.Name {
	for _, pair := range rivals {
		if i := slices.Index(pair[:], name); i >= 0 {
			return pair[1-i]
		}
	}
	return name
}

func flagNames() (names []option.Name) {
	for _, f := range reflect.VisibleFields(reflect.TypeFor[Flags]()) {
		if !f.Anonymous {
			names = append(names, option.Name(f.Name))
		}
	}
	return names
}

func (f *Flags) field(name option.Name) reflect.Value {
	return reflect.ValueOf(f).Elem().FieldByName(string(name))
}

// has is false for a list of empty texts, which a script passes for an option that it does not use.
func (f *Flags) has(name option.Name) bool {
	if list, isList := f.field(name).Interface().([]string); isList {
		return len(option.Given(list...)) > 0
	}
	return !f.field(name).IsZero()
}

// Complete returns the given flags, and those of the spec that they neither have nor exclude.
func (s *Spec) Complete(given Flags) Flags {
	all := given
	for name := range s.flagPlaces {
		if !given.has(name) && !given.has(rivalOf(name)) {
			all.field(name).Set(s.flags.field(name))
		}
	}
	return all
}

// Lines returns the flags as a spec has them, one on each line.
func (f *Flags) Lines() (lines []string, _ error) {
	for _, name := range flagNames() {
		if !f.has(name) {
			continue
		}
		var values []string
		switch value := f.field(name).Interface().(type) {
		case bool:
			lines = append(lines, option.Flag(name))
		case []string:
			values = option.Given(value...)
			if name == option.Columns {
				values = []string{strings.Join(value, ",")}
			}
		default:
			values = []string{fmt.Sprint(value)}
		}
		for _, value := range values {
			if printable.Line(value) != value {
				return nil, fmt.Errorf("a spec cannot have %s %q, as a flag's value must be plain text on one line", option.Flag(name), value)
			}
			lines = append(lines, option.Flag(name)+" "+quoteWord(value))
		}
	}
	return lines, nil
}

// quoteWord is the opposite of splitWords.
func quoteWord(word string) string {
	if !strings.Contains(word, "'") {
		return printable.Command([]string{word})
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
}

var flagLine = lazy.Regexp(`^[ \t]*--[A-Za-z]`)

// A flagFile is the flags of one file, and where each is first given.
type flagFile struct {
	Flags
	places map[option.Name]string
}

// cutFlags returns a text with blank lines in place of its flags, so that the other lines keep their numbers.
func cutFlags(path, text string) (rest string, file flagFile, _ error) {
	file.places = map[option.Name]string{}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if !strings.Contains(line, "--") || !flagLine().MatchString(line) {
			continue
		}
		place := fmt.Sprintf("%s:%d", printable.Line(path), i+1)
		if err := file.addLine(line, place); err != nil {
			return "", file, fmt.Errorf("%s: %w", place, err)
		}
		lines[i] = ""
	}
	return strings.Join(lines, "\n"), file, nil
}

func (f *flagFile) addLine(line, place string) error {
	words, err := splitWords(line)
	for len(words) > 0 && err == nil {
		words, err = f.addFlag(words, place)
	}
	return err
}

// addFlag takes the first flag of some words, and returns the others.
func (f *flagFile) addFlag(words []string, place string) (rest []string, _ error) {
	flag, text, joined := strings.Cut(words[0], "=")
	name, err := flagNamed(flag)
	if err != nil {
		return nil, err
	}
	field, rest := f.field(name), words[1:]
	switch isSwitch := field.Kind() == reflect.Bool; {
	case isSwitch && joined:
		return nil, fmt.Errorf("%s takes no value", flag)
	case !isSwitch && !joined && len(rest) > 0:
		text, rest = rest[0], rest[1:]
	}
	switch earlier := cmp.Or(f.places[name], f.places[rivalOf(name)]); {
	case text == "" && field.Kind() != reflect.Bool:
		return nil, fmt.Errorf("%s needs a value", flag)
	case earlier == "":
		f.places[name] = place
	case field.Kind() != reflect.Slice:
		return nil, fmt.Errorf("%s has already settled what %s says; keep one of them", earlier, flag)
	}
	return rest, setFlag(field, name, text)
}

func flagNamed(flag string) (option.Name, error) {
	var flags []string
	for _, name := range flagNames() {
		if option.Flag(name) == flag {
			return name, nil
		}
		flags = append(flags, option.Flag(name))
	}
	shown := printable.Excerpt(flag, 40)
	if !strings.HasPrefix(flag, "-") {
		return "", fmt.Errorf("expected a flag, and found %q; put a value that has spaces in quotes, as in %s 'n > 1'", shown, option.Flag(option.Where))
	}
	if near := nearest.Name(flag, flags); near != "" && nearest.IsSlip([]rune(flag), []rune(near)) {
		return "", fmt.Errorf("there is no flag %s; the nearest is %s", shown, near)
	}
	return "", fmt.Errorf("%s cannot stand in a spec, which only says how its log is read; give it on the command line. A spec takes %s", shown, strings.Join(flags, " "))
}

func setFlag(field reflect.Value, name option.Name, text string) error {
	switch target := field.Addr().Interface().(type) {
	case *bool:
		*target = true
	case *string:
		*target = text
	case *[]string:
		if name == option.Columns {
			*target = append(*target, strings.Split(text, ",")...)
		} else {
			*target = append(*target, text)
		}
	case encoding.TextUnmarshaler:
		return target.UnmarshalText([]byte(text))
	}
	return nil
}

// splitWords reads quotes and comments as a shell does. It expands nothing, and a backslash
// is only an escape before " or \ within double quotes, so patterns keep theirs.
func splitWords(line string) (words []string, _ error) {
	var word []byte
	var quote byte
	inWord := false
	for i := 0; i < len(line) && (inWord || line[i] != '#'); i++ {
		switch c := line[i]; {
		case quote == '"' && (strings.HasPrefix(line[i:], `\"`) || strings.HasPrefix(line[i:], `\\`)):
			i++
			word = append(word, line[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote, inWord = c, true
		case quote != 0 || c > ' ':
			word, inWord = append(word, c), true
		case inWord:
			words, word, inWord = append(words, string(word)), word[:0], false
		}
	}
	if quote != 0 {
		return nil, errors.New("a quotation mark is never closed; a flag and its value go on one line")
	}
	if inWord {
		words = append(words, string(word))
	}
	return words, nil
}

// addFlags takes those of a file whose lets have been read. Files must agree on each flag that both have.
func (s *Spec) addFlags(file flagFile) error {
	for _, name := range flagNames() {
		place := file.places[name]
		switch earlier := cmp.Or(s.flagPlaces[name], s.flagPlaces[rivalOf(name)]); {
		case place == "":
		case earlier == "":
			if s.flagPlaces == nil {
				s.flagPlaces = map[option.Name]string{}
			}
			s.flagPlaces[name] = place
			s.flags.field(name).Set(file.field(name))
		case !reflect.DeepEqual(s.flags.field(name).Interface(), file.field(name).Interface()):
			return fmt.Errorf("%s: this %s disagrees with %s, and a log is read in one way for all properties; make them agree, or check each spec by itself", place, option.Flag(name), earlier)
		}
	}
	_, err := s.Where(file.places[option.Where]+": "+option.Flag(option.Where), file.Where...)
	if err == nil {
		_, err = s.EndWhen(file.places[option.EndWhen]+": "+option.Flag(option.EndWhen), file.EndWhen)
	}
	return err
}

// hasOnlyComments reports whether a text has nothing to parse.
func hasOnlyComments(text string) bool {
	for line := range strings.Lines(text) {
		if line := strings.TrimSpace(line); line != "" && line[0] != '#' {
			return false
		}
	}
	return true
}
