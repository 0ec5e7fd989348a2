package load

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/xqtc/xqtc/btt"
	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/files/xmltree"
	"github.com/xqtc/xqtc/internal/lang/core"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/internal/setup/problem"
	"github.com/xqtc/xqtc/internal/setup/settings"
	"github.com/xqtc/xqtc/internal/types/feature"
	"github.com/xqtc/xqtc/internal/types/grammar"
	"github.com/xqtc/xqtc/xquery"
)

// SampleFiles returns the files that the samples of a check are read from, as far as they can be listed.
func SampleFiles(stages []string, opts Options) []string {
	named := opts.Schemas()
	if s, _ := opts.Workspace.Settings(filepath.Dir(stages[0])); s != nil {
		own, _ := s.For(stages[0])
		named = named.Or(own).Or(s.General(nil))
	}
	paths, _ := opts.Workspace.expand(named.Samples) // a check that fails is not kept
	return paths
}

// once returns what a Workspace has computed for a key, or computes it.
func once[T any](kept *sync.Map, key string, compute func() (T, error)) (T, error) {
	result, _ := kept.LoadOrStore(key, sync.OnceValues(compute))
	return result.(func() (T, error))()
}

// expand returns the files that some globs match, sorted. A folder stands for the XML files below it.
func (w *Workspace) expand(globs []settings.Schema) (paths []string, err error) {
	for _, glob := range globs {
		matches, err := once(&w.globs, glob.Name, func() ([]string, error) {
			if info, err := os.Stat(glob.Name); err == nil && info.IsDir() {
				return doublestar.FilepathGlob(filepath.Join(glob.Name, "**", "*.xml"), doublestar.WithFilesOnly())
			} else if err == nil {
				return []string{glob.Name}, nil
			}
			return doublestar.FilepathGlob(glob.Name, doublestar.WithFilesOnly())
		})
		if err != nil {
			return nil, source.Errorf(glob.Span, "%q is not a well-formed glob", glob.Name)
		}
		if len(matches) == 0 {
			return nil, source.Errorf(glob.Span, "no file matches the samples %s", glob.Name)
		}
		paths = append(paths, matches...)
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// matchSamples gives each sample to the inputs whose schema it fits, and returns the features of each such pair.
// An input with no schema takes those whose root the query mentions, or all if it mentions no element.
func (l *loader) matchSamples(s *stage) (features []feature.Set, err error) {
	paths, err := l.opts.Workspace.expand(l.given.Or(l.fallback).Samples)
	if err != nil {
		return nil, err
	}
	l.Files = append(l.Files, paths...)
	for _, path := range paths {
		document, err := once(&l.opts.Workspace.samples, path, func() (*xmltree.Node, error) {
			if err := refuseSpecial(path); err != nil {
				return nil, err
			}
			return Document(path, xmltree.ParseOptions{})
		})
		if err != nil {
			return nil, err
		}
		for _, in := range l.Inputs {
			if has, fits := l.fits(document, in, s); fits {
				l.Samples, features = append(l.Samples, problem.Sample{Path: path, Bind: in.Bind, Document: document}), append(features, has)
			}
		}
	}
	if len(paths) > 0 && len(l.Samples) == 0 {
		l.notef("no sample fits an input")
	}
	return features, nil
}

// fits reports whether a sample may stand for an input, and its features. One that has the right root but is not valid gets a note.
func (l *loader) fits(document *xmltree.Node, in problem.Input, s *stage) (feature.Set, bool) {
	root := document.Root()
	if in.Grammar == nil || in.Known != nil || in.Lost {
		return 0, false
	}
	if in.Grammar == grammar.Any() && len(s.tested) > 0 && !anyNode(root, func(n *xmltree.Node) bool { return s.tested[n.Name] }) {
		return 0, false
	}
	compiled := btt.Compile(in.Grammar)
	problems := compiled.Validate(document, in.Roots, btt.ValidateOptions{Identity: true})
	if len(problems) == 0 {
		return compiled.Features(document, in.Roots), true
	}
	if declarationOf(in.Roots, root.Name) != nil {
		l.notef("%s: this sample is left out, since it is not valid: %s", problems[0].Node.Span, problems[0].Message)
	}
	return 0, false
}

// admitSamples refuses a sample that breaks what the user says of the inputs, and lets inputs have the features of the others.
func (l *loader) admitSamples(features []feature.Set) error {
	for i, sample := range l.Samples {
		at := sample.Document.Root().Span
		for refused := range (features[i] & l.Refused).Each() {
			err := source.Errorf(at, "the sample %s has the feature %s, but inputs are said to have no %s", sample.Path, refused, refused.What())
			err.Hint = "take " + refused.String() + " out of --without, or leave this sample out"
			return err
		}
		if more := features[i] & feature.All &^ l.Features(); more != 0 {
			l.notef("inputs may have %s, as the sample %s does", more, sample.Path)
			l.Have(more)
		}
		for _, c := range l.Conditions {
			if c.Assumed && l.breaks(sample, c.Expr) {
				err := source.Errorf(at, "the sample %s breaks the assumption %s", sample.Path, c.Text)
				err.Hint = "weaken the assumption, or leave this sample out"
				return err
			}
		}
	}
	return nil
}

// breaks reports whether a condition reads a sample's input and no other, and is false of the sample.
func (l *loader) breaks(sample problem.Sample, cond core.Expr) bool {
	at := core.At{Source: cond.Span()}
	program := &core.Program{File: l.Program.File, Body: &core.If{At: at, Cond: cond, Then: &core.Literal{At: at, Value: xdm.NewInteger(1)}, Else: &core.Sequence{At: at}}}
	s := &stage{Program: program, tested: mentions{}, built: mentions{}}
	s.survey(cond, true)
	inputs := xquery.Inputs{Doc: func(string) (*xmltree.Node, error) { return sample.Document, nil }}
	for _, in := range l.Inputs {
		kind, name := in.Split()
		reads := kind == problem.Context && s.usesContext || kind == problem.Doc && slices.Contains(s.docs, name) || in.Var != nil && core.Reads(cond, in.Var)
		if reads != (in.Bind == sample.Bind) {
			return false
		}
		item := sample.Document
		if !in.Document {
			item = item.Root()
		}
		if reads && in.Var != nil {
			program.Globals, inputs.Vars = []*core.Global{{Var: in.Var, External: true}}, map[xmltree.Name]xdm.Sequence{in.Var.Name: {item}}
		} else if reads && kind == problem.Context {
			inputs.Context = item
		}
	}
	result, _ := xquery.Run(context.Background(), program, inputs) // an error counts as false
	return len(result) == 0
}
