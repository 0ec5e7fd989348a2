package settings

import (
	"cmp"
	"slices"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/types/feature"
)

// Inputs say what inputs are like, beyond their schemas.
type Inputs struct {
	With, Without     feature.Set // they have no member in common
	Assume            []Assumption
	InRules, OutRules []Schema // Schematron that the input satisfies, and that the output must
}

// An Assumption is an XQuery condition on the inputs.
type Assumption struct {
	Text    string
	Span    source.Span // nowhere for a flag
	General bool        // it is for every query that has what it speaks of
}

type inputsTable struct {
	With     []string `toml:"with"`
	Without  []string `toml:"without"`
	Assume   []string `toml:"assume"`
	InRules  any      `toml:"in-rules"`
	OutRules any      `toml:"out-rules"`
}

// ParseInputs reads the lists of the keys with, without and assume. The function gives the place of each key.
// A feature that is named wins over "all".
func ParseInputs(with, without, assume []string, at func(key string) source.Span) (in Inputs, err error) {
	if in.With, err = feature.Parse(at("with"), with...); err != nil {
		return in, err
	}
	if in.Without, err = feature.Parse(at("without"), without...); err != nil {
		return in, err
	}
	switch both := in.With & in.Without; {
	case both == 0:
	case (in.With == feature.All) == (in.Without == feature.All):
		return in, source.Errorf(at("without"), "inputs cannot be both with and without %s", both.Names()[0])
	case in.With == feature.All:
		in.With &^= both
	default:
		in.Without &^= both
	}
	for _, text := range assume {
		in.Assume = append(in.Assume, Assumption{Text: text, Span: at("assume")})
	}
	return in, nil
}

// inputs reads the keys of a table, or with no prefix those at the top.
func (r reader) inputs(prefix string, table inputsTable) (Inputs, error) {
	in, err := ParseInputs(table.With, table.Without, table.Assume, func(key string) source.Span { return r.at(prefix + key) })
	for i := range in.Assume {
		in.Assume[i].General = prefix == ""
	}
	var errIn, errOut error
	in.InRules, errIn = r.rules(prefix, "in-rules", table.InRules)
	in.OutRules, errOut = r.rules(prefix, "out-rules", table.OutRules)
	return in, cmp.Or(err, errIn, errOut)
}

// rules reads a key that names a file of Schematron, or a list of them.
func (r reader) rules(prefix, key string, value any) (files []Schema, err error) {
	list, isList := value.([]any)
	if !isList && value != nil {
		list = []any{value}
	}
	for _, item := range list {
		name, _ := item.(string)
		if name == "" {
			return nil, source.Errorf(r.at(prefix+key), "%s must be %s", key, forms()[key])
		}
		files = append(files, Schema{r.path(name), r.at(prefix + key)})
	}
	return files, nil
}

// Or returns in, with what other says of the features that in does not name, and with the assumptions of both.
func (in Inputs) Or(other Inputs) Inputs {
	return Inputs{in.With | other.With&^in.Without, in.Without | other.Without&^in.With, slices.Concat(other.Assume, in.Assume),
		slices.Concat(other.InRules, in.InRules), slices.Concat(other.OutRules, in.OutRules)}
}

// InputsOf returns what the inputs of a query, or of a pipeline, are like. Its entries come before the top of the file.
func (s *Settings) InputsOf(stages ...string) (in Inputs) {
	for _, entry := range s.entriesFor(stages) {
		in = in.Or(entry.inputs)
	}
	return in.Or(s.inputs)
}
