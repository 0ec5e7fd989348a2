package strlang

import (
	"runtime"
	"testing"
	"weak"
)

func TestOnlyUnusedTermsAreFreed(t *testing.T) {
	build := func(text string) *Lang { return Concat(Literal(text), Any()) }
	kept, unused, id := build("kept"), weak.Make(build("unused")), build("unused").ID()
	for i := range shards {
		shards[i].Lock()
		shards[i].age()
		shards[i].Unlock()
	}
	runtime.GC()
	if unused.Value() != nil {
		t.Error("an unused term was kept")
	}
	if build("kept") != kept {
		t.Error("a term in use was built again")
	}
	if build("unused").ID() != id || kept.ID() == id {
		t.Error("the ID does not follow the structure")
	}
}
