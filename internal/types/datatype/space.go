package datatype

// CollapsesSpace reports whether each value of t is one item, which is read from a string with its whitespace collapsed.
func (t *Type) CollapsesSpace() bool { return t.variety == atomic && t.whitespace == collapse }
