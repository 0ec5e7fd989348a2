package spell

import "testing"

func TestNearest(t *testing.T) {
	candidates := []string{"Title", "Artist", "ProductNo", "cat", "bat", "id"}
	for word, want := range map[string]string{
		"title": "Title", "Titel": "Title", "Artst": "Artist", "ProductNum": "ProductNo",
		"rat": "bat", "cat": "bat", "Sleeve": "", "x": "", "": "",
	} {
		if got := Nearest(word, candidates); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestIsSlip(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"id", "ID"}: true, {"Titel", "title"}: true, {"Adress", "Address"}: true,
		{"min", "max"}: false, {"date", "rate"}: false, {"address1", "address2"}: false, {"offerState", "offerType"}: false,
	} {
		if got := IsSlip(pair[0], pair[1]); got != want {
			t.Errorf("%q: got %v", pair, got)
		}
	}
}
