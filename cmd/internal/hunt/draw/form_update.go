package draw

import "regexp"

func init() { addForm(1, form{name: "updated", draw: updatedInput, open: true}) }

// updatedInput changes the input in place. It must then fit its own schema, or one like it.
func updatedInput(d *drawer, p *Problem) bool {
	return d.finish(p, d.draw("edits", 1+d.IntN(2), scope{}), oneOf(d.chance, d.world.schema, d.world.schema, oneOf(d.chance, d.world.relatives...)))
}

var edit = regexp.MustCompile(`\b(insert|delete|rename|replace|replace value of) nodes? `)

// HasUpdates reports whether a drawn query needs an engine with XQuery Update.
func HasUpdates(text string) bool { return edit.MatchString(text) }
