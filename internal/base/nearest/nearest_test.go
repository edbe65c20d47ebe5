package nearest

import "testing"

func TestOnlyANearNameIsOffered(t *testing.T) {
	names := []string{"level", "pay", "approved", "case_id", "a", "ER Triage", "größe"}
	for name, want := range map[string]string{
		"request": "", "b": "", "go": "", "app": "",
		"pya": "pay", "PAY": "pay", "aprove": "approved", "case": "case_id", "Triage": "ER Triage", "große": "größe",
	} {
		if got := Name(name, names); got != want {
			t.Errorf("%q gets %q, want %q", name, got, want)
		}
	}
}
