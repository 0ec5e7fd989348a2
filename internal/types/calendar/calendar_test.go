package calendar

import (
	"testing"

	"github.com/xqtc/xqtc/internal/strings/strlang"
)

func TestParse(t *testing.T) {
	got, ok := DateTime.Parse("-12024-02-29T23:59:08.50-05:30")
	if want := (Moment{"-12024", 2, 29, 23, 59, 8, "5", true, -19800}); !ok || got != want {
		t.Errorf("got %+v, %v", got, ok)
	}
	for _, text := range []string{"", "1", "2023-02-29", "1900-02-29", "02023-01-01", "2023-1-01", "2023-01-01+14:01"} {
		if _, ok := Date.Parse(text); ok {
			t.Errorf("%q is read as a date", text)
		}
	}
}

func TestDurationFormsAreWhatIsRead(t *testing.T) {
	texts := []string{"P", "-P"}
	for _, piece := range []string{"1Y", "2M", "1.5D", "3D", "T", "4H", "5M", "1.S", "6.5S", "7Y"} {
		for _, text := range texts {
			texts = append(texts, text+piece)
		}
	}
	for _, text := range texts {
		d, ok := ParseDuration(text, 9)
		for forms, want := range map[string]bool{
			DurationForms: ok, YearMonthForms: ok && !d.HasSeconds, DayTimeForms: ok && !d.HasMonths,
		} {
			if strlang.MustPattern(forms).Has(text) != want {
				t.Errorf("the parser and %s differ on %s", forms, text)
			}
		}
	}
}
