package xdm

// A Type is a built-in simple type. Types compare with ==.
type Type struct {
	Name    string  // the local name, in the XML Schema namespace
	Base    *Type   // nil for AnyAtomic and for list types
	Members []*Type // of a union
	Item    *Type   // of a list type, which can only be the target of a cast
}

// The built-in simple types.
var (
	AnyAtomic = &Type{Name: "anyAtomicType"}
	Untyped   = &Type{Name: "untypedAtomic", Base: AnyAtomic}

	String           = &Type{Name: "string", Base: AnyAtomic}
	NormalizedString = &Type{Name: "normalizedString", Base: String}
	Token            = &Type{Name: "token", Base: NormalizedString}
	Language         = &Type{Name: "language", Base: Token}
	NMToken          = &Type{Name: "NMTOKEN", Base: Token}
	Name             = &Type{Name: "Name", Base: Token}
	NCName           = &Type{Name: "NCName", Base: Name}
	ID               = &Type{Name: "ID", Base: NCName}
	IDRef            = &Type{Name: "IDREF", Base: NCName}
	Entity           = &Type{Name: "ENTITY", Base: NCName}

	Boolean = &Type{Name: "boolean", Base: AnyAtomic}
	Float   = &Type{Name: "float", Base: AnyAtomic}
	Double  = &Type{Name: "double", Base: AnyAtomic}

	Decimal            = &Type{Name: "decimal", Base: AnyAtomic}
	Integer            = &Type{Name: "integer", Base: Decimal}
	NonPositiveInteger = &Type{Name: "nonPositiveInteger", Base: Integer}
	NegativeInteger    = &Type{Name: "negativeInteger", Base: NonPositiveInteger}
	Long               = &Type{Name: "long", Base: Integer}
	Int                = &Type{Name: "int", Base: Long}
	Short              = &Type{Name: "short", Base: Int}
	Byte               = &Type{Name: "byte", Base: Short}
	NonNegativeInteger = &Type{Name: "nonNegativeInteger", Base: Integer}
	PositiveInteger    = &Type{Name: "positiveInteger", Base: NonNegativeInteger}
	UnsignedLong       = &Type{Name: "unsignedLong", Base: NonNegativeInteger}
	UnsignedInt        = &Type{Name: "unsignedInt", Base: UnsignedLong}
	UnsignedShort      = &Type{Name: "unsignedShort", Base: UnsignedInt}
	UnsignedByte       = &Type{Name: "unsignedByte", Base: UnsignedShort}

	Duration          = &Type{Name: "duration", Base: AnyAtomic}
	YearMonthDuration = &Type{Name: "yearMonthDuration", Base: Duration}
	DayTimeDuration   = &Type{Name: "dayTimeDuration", Base: Duration}

	DateTime      = &Type{Name: "dateTime", Base: AnyAtomic}
	DateTimeStamp = &Type{Name: "dateTimeStamp", Base: DateTime}
	Date          = &Type{Name: "date", Base: AnyAtomic}
	Time          = &Type{Name: "time", Base: AnyAtomic}
	GYearMonth    = &Type{Name: "gYearMonth", Base: AnyAtomic}
	GYear         = &Type{Name: "gYear", Base: AnyAtomic}
	GMonthDay     = &Type{Name: "gMonthDay", Base: AnyAtomic}
	GDay          = &Type{Name: "gDay", Base: AnyAtomic}
	GMonth        = &Type{Name: "gMonth", Base: AnyAtomic}

	HexBinary    = &Type{Name: "hexBinary", Base: AnyAtomic}
	Base64Binary = &Type{Name: "base64Binary", Base: AnyAtomic}
	AnyURI       = &Type{Name: "anyURI", Base: AnyAtomic}
	QName        = &Type{Name: "QName", Base: AnyAtomic}
	Notation     = &Type{Name: "NOTATION", Base: AnyAtomic}

	Numeric = &Type{Name: "numeric", Base: AnyAtomic, Members: []*Type{Double, Float, Decimal}}
	// ErrorType is xs:error, the union with no members.
	ErrorType = &Type{Name: "error", Base: AnyAtomic, Members: []*Type{}}

	NMTokens = &Type{Name: "NMTOKENS", Item: NMToken}
	IDRefs   = &Type{Name: "IDREFS", Item: IDRef}
	Entities = &Type{Name: "ENTITIES", Item: Entity}
)

// Types lists every built-in simple type, each after its base.
var Types = []*Type{
	AnyAtomic, Untyped, String, NormalizedString, Token, Language, NMToken, Name, NCName, ID, IDRef, Entity,
	Boolean, Float, Double, Decimal, Integer, NonPositiveInteger, NegativeInteger, Long, Int, Short, Byte,
	NonNegativeInteger, PositiveInteger, UnsignedLong, UnsignedInt, UnsignedShort, UnsignedByte,
	Duration, YearMonthDuration, DayTimeDuration,
	DateTime, DateTimeStamp, Date, Time, GYearMonth, GYear, GMonthDay, GDay, GMonth,
	HexBinary, Base64Binary, AnyURI, QName, Notation, Numeric, ErrorType, NMTokens, IDRefs, Entities,
}

// TypeNamed returns the type with that local name, or nil.
func TypeNamed(local string) *Type {
	for _, t := range Types {
		if t.Name == local {
			return t
		}
	}
	return nil
}

// String returns the name with the prefix xs.
func (t *Type) String() string { return "xs:" + t.Name }

// Primitive returns the ancestor just below AnyAtomic: Decimal for Integer, Duration for DayTimeDuration.
func (t *Type) Primitive() *Type {
	for t.Base != nil && t.Base != AnyAtomic {
		t = t.Base
	}
	return t
}

// DerivesFrom reports whether every instance of t is an instance of super.
func (t *Type) DerivesFrom(super *Type) bool {
	if t == ErrorType {
		return true
	}
	for ; t != nil; t = t.Base {
		if t == super {
			return true
		}
		for _, member := range super.Members {
			if t == member {
				return true
			}
		}
	}
	return false
}

// IsNumeric reports whether t is xs:numeric, one of its members, or derived from one.
func (t *Type) IsNumeric() bool { return t != ErrorType && t.DerivesFrom(Numeric) }

// IsAbstract reports whether t cannot be the target of a cast.
func (t *Type) IsAbstract() bool { return t == AnyAtomic || t == Notation }

// IsCalendar reports whether t's values are DateTimeValues.
func (t *Type) IsCalendar() bool {
	switch t.Primitive() {
	case DateTime, Date, Time, GYearMonth, GYear, GMonthDay, GDay, GMonth:
		return true
	}
	return false
}
