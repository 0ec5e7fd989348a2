// Package keys knows the IDs, IDREFs and keys that the result of a query must keep.
package keys
