package record

import (
	"encoding/json"
	"slices"
	"testing"
)

func spelledTexts(text string) (texts []string, ok bool) {
	items, ok := AppendItems(nil, []byte(text))
	for _, it := range items {
		texts = append(texts, string(it.Text))
	}
	return texts, ok
}

func TestListsAsPythonWritesThem(t *testing.T) {
	if got, ok := spelledTexts(`['a, b', "it's", 'x\'y', 3, None, [1, 2]]`); !ok || !slices.Equal(got, []string{"a, b", "it's", "x'y", "3", "[1, 2]"}) {
		t.Errorf("got %q, %t", got, ok)
	}
	for _, text := range []string{"a", "[", "['a]", "[a] and [b]", "[{]"} {
		if got, ok := spelledTexts(text); ok {
			t.Errorf("%s is read as the list %q", text, got)
		}
	}
}

func FuzzSpelledList(f *testing.F) {
	f.Add(`a","b`, "[c']\\")
	f.Add(`['a', "`, "é\n")
	f.Fuzz(func(t *testing.T, a, b string) {
		spelledTexts("[" + a + "]") // which must not panic
		text, _ := json.Marshal([]string{a, b})
		var want []string
		if err := json.Unmarshal(text, &want); err != nil {
			t.Fatal(err)
		}
		want = slices.DeleteFunc(want, func(item string) bool { return item == "" })
		if got, ok := spelledTexts(string(text)); !ok || !slices.Equal(got, want) {
			t.Errorf("%s is read as %q, %t", text, got, ok)
		}
	})
}
