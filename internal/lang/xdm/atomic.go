package xdm

import (
	"encoding/base64"
	"fmt"
	"strconv"

	"github.com/xqtc/xqtc/internal/files/xmltree"
)

// An Atomic is an atomic value: a StringValue, BooleanValue, Number, DurationValue,
// DateTimeValue, QNameValue or BinaryValue.
type Atomic interface {
	Type() *Type
	// String returns the value cast to xs:string.
	String() string
}

// A StringValue is a string of any derived type, an xs:anyURI or an xs:untypedAtomic.
type StringValue struct {
	Of   *Type
	Text string
}

// NewString returns an xs:string.
func NewString(s string) Atomic { return StringValue{String, s} }

// NewUntyped returns an xs:untypedAtomic.
func NewUntyped(s string) Atomic { return StringValue{Untyped, s} }

// NewAnyURI returns an xs:anyURI.
func NewAnyURI(s string) Atomic { return StringValue{AnyURI, s} }

// Type implements Atomic.
func (v StringValue) Type() *Type    { return v.Of }
func (v StringValue) String() string { return v.Text }

// A BooleanValue is an xs:boolean.
type BooleanValue bool

// NewBoolean returns an xs:boolean.
func NewBoolean(b bool) Atomic { return BooleanValue(b) }

// Type implements Atomic.
func (BooleanValue) Type() *Type      { return Boolean }
func (v BooleanValue) String() string { return strconv.FormatBool(bool(v)) }

// A QNameValue is an xs:QName.
type QNameValue struct {
	Name   xmltree.Name
	Prefix string
}

// NewQName returns an xs:QName.
func NewQName(name xmltree.Name, prefix string) Atomic { return QNameValue{name, prefix} }

// Type implements Atomic.
func (QNameValue) Type() *Type { return QName }

func (v QNameValue) String() string {
	if v.Prefix == "" {
		return v.Name.Local
	}
	return v.Prefix + ":" + v.Name.Local
}

// A BinaryValue is an xs:hexBinary or an xs:base64Binary.
type BinaryValue struct {
	Of    *Type
	Bytes string
}

// Type implements Atomic.
func (v BinaryValue) Type() *Type { return v.Of }

func (v BinaryValue) String() string {
	if v.Of == HexBinary {
		return fmt.Sprintf("%X", v.Bytes)
	}
	return base64.StdEncoding.EncodeToString([]byte(v.Bytes))
}
