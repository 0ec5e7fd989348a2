package report

import (
	"cmp"
	"maps"
	"slices"
)

// totals writes how many findings a project has of each rank and kind, as buttons that filter them.
func (p *page) totals(all [][]entry) {
	byRank, byKind := map[string]int{}, map[string]int{}
	for _, e := range slices.Concat(all...) {
		byRank[standing(e.Finding)]++
		byKind[e.Code]++
	}
	p.printf(`<nav aria-label="Filters"><p>%s</p>`+
		`<input id="filter" type="search" placeholder="Filter by path, verdict, code or message" aria-label="Filter the findings">`, fileCounts(p.run))
	present := slices.DeleteFunc(slices.Clone(ranks), func(rank string) bool { return byRank[rank] == 0 })
	p.choices("rank", present, byRank, func(rank string) string { return rankMeanings[slices.Index(ranks, rank)] })
	kinds := slices.SortedFunc(maps.Keys(byKind), func(a, b string) int { return cmp.Or(byKind[b]-byKind[a], cmp.Compare(a, b)) })
	p.choices("kind", kinds, byKind, func(code string) string { return ruleOf(code).title })
	p.printf(`<p class="shown"><output id="count"></output> <button id="clear" type="button" hidden>Show all</button></p></nav>` + "\n")
}

// rankMeanings explains each of ranks.
var rankMeanings = []string{
	"The file could not be checked", "A real document triggers it", "It fails whenever it is reached", "A plain input triggers it",
	"It needs an unusual input", "Neither proved safe nor seen to fail", "It does not change the verdict",
}

func (p *page) choices(facet string, values []string, totals map[string]int, meaning func(string) string) {
	if len(values) == 0 {
		return
	}
	p.printf(`<div class="facet" role="group" aria-label="By %s"><span>%[1]s</span>`, facet)
	for _, value := range values {
		p.printf(`<button type="button" name="%s" value="%s" aria-pressed="false" title="%s">%[2]s <b>%[4]d</b></button>`, facet, value, meaning(value), totals[value])
	}
	p.printf(`</div>`)
}
