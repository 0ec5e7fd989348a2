// Package xdm is XQuery's data model: items, their types, and the operations on atomic values.
//
// Every item is immutable, so sequences, maps and arrays share structure freely.
// Nodes are untyped. Where XML Schema 1.0 and 1.1 differ, casts follow 1.1, which
// accepts more. The implicit timezone is always UTC, so no operation here depends
// on the machine.
package xdm
