package draw

func init() { addForm(3, form{name: "error", draw: runTimeError}) }

// runTimeError takes an error that was seen. One that every input raises is mostly a plain mistake of type, so few are kept.
func runTimeError(d *drawer, p *Problem) bool {
	body := d.subject(append(allSorts, "made", "named", "named", "built")...)
	if d.oneIn(3) {
		body = "<out>{ " + body + " }</out>"
	}
	program, err := d.bench.Compile(d.query(body))
	if err != nil {
		return false
	}
	for _, document := range d.documents {
		if _, err := p.run(program, document); err == nil {
			return d.finish(p, body, Schema{})
		}
	}
	return d.oneIn(4) && d.finish(p, body, Schema{})
}
