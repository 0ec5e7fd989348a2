package strlang

import (
	"strconv"
	"strings"
	"sync"
	"unicode"
)

var properties sync.Map // name → Set

// Property returns the characters of \p{name}: a general category such as Lu, or a block such as IsGreek.
func Property(name string) (Set, bool) {
	if set, ok := properties.Load(name); ok {
		return set.(Set), true
	}
	var ranges []Range
	if block, ok := strings.CutPrefix(name, "Is"); ok {
		ranges = blockRanges(block)
	} else if table := unicode.Categories[name]; table != nil && name != "LC" && name != "Cs" {
		ranges = tableRanges(table)
	}
	if ranges == nil {
		return Set{}, false
	}
	set := SetOfRanges(ranges...)
	properties.Store(name, set)
	return set, true
}

func tableRanges(table *unicode.RangeTable) []Range {
	var ranges []Range
	add := func(lo, hi, stride rune) {
		if stride == 1 {
			ranges = append(ranges, Range{lo, hi})
			return
		}
		for r := lo; r <= hi; r += stride {
			ranges = append(ranges, Range{r, r})
		}
	}
	for _, r := range table.R16 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	for _, r := range table.R32 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	return ranges
}

func category(name string) Set {
	set, _ := Property(name)
	return set
}

// shorthand returns the characters of \s, \i, \c, \d or \w.
func shorthand(letter byte) Set {
	switch letter {
	case 's':
		return Space()
	case 'i':
		return nameStart()
	case 'c':
		return nameChar()
	case 'd':
		return category("Nd")
	}
	return category("P").Union(category("Z")).Union(category("C")).Complement()
}

// nameStart and nameChar follow the fifth edition of XML 1.0.
var (
	nameStart = sync.OnceValue(func() Set {
		return SetOfRanges([]Range{
			{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D},
			{0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF},
			{0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
		}...)
	})
	nameChar = sync.OnceValue(func() Set {
		return nameStart().Union(SetOfRanges([]Range{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}...))
	})
)

// withOtherCases closes set under simple case folding.
func withOtherCases(set Set) Set {
	const lastCased = 0x1E943
	var others []Range
	for _, span := range set.Ranges() {
		for r := span.Lo; r <= min(span.Hi, lastCased); r++ {
			for o := unicode.SimpleFold(r); o != r; o = unicode.SimpleFold(o) {
				others = append(others, Range{o, o})
			}
		}
	}
	return set.Union(SetOfRanges(others...))
}

func blockRanges(name string) []Range {
	var ranges []Range
	for entry := range strings.FieldsSeq(blocks) {
		if span, ok := strings.CutPrefix(entry, name+"="); ok {
			first, last, _ := strings.Cut(span, "-")
			lo, _ := strconv.ParseInt(first, 16, 32)
			hi, _ := strconv.ParseInt(last, 16, 32)
			ranges = append(ranges, Range{rune(lo), rune(hi)})
		}
	}
	return ranges
}

// blocks lists the Unicode blocks that XML Schema 1.0 names, and the later names of some. A name may have several ranges.
const blocks = `
BasicLatin=0-7F Latin-1Supplement=80-FF LatinExtended-A=100-17F LatinExtended-B=180-24F IPAExtensions=250-2AF
SpacingModifierLetters=2B0-2FF CombiningDiacriticalMarks=300-36F Greek=370-3FF GreekandCoptic=370-3FF Cyrillic=400-4FF
CyrillicSupplement=500-52F Armenian=530-58F Hebrew=590-5FF Arabic=600-6FF Syriac=700-74F Thaana=780-7BF
Devanagari=900-97F Bengali=980-9FF Gurmukhi=A00-A7F Gujarati=A80-AFF Oriya=B00-B7F Tamil=B80-BFF Telugu=C00-C7F
Kannada=C80-CFF Malayalam=D00-D7F Sinhala=D80-DFF Thai=E00-E7F Lao=E80-EFF Tibetan=F00-FFF Myanmar=1000-109F
Georgian=10A0-10FF HangulJamo=1100-11FF Ethiopic=1200-137F Cherokee=13A0-13FF
UnifiedCanadianAboriginalSyllabics=1400-167F Ogham=1680-169F Runic=16A0-16FF Khmer=1780-17FF Mongolian=1800-18AF
LatinExtendedAdditional=1E00-1EFF GreekExtended=1F00-1FFF GeneralPunctuation=2000-206F
SuperscriptsandSubscripts=2070-209F CurrencySymbols=20A0-20CF CombiningMarksforSymbols=20D0-20FF
CombiningDiacriticalMarksforSymbols=20D0-20FF LetterlikeSymbols=2100-214F NumberForms=2150-218F Arrows=2190-21FF
MathematicalOperators=2200-22FF MiscellaneousTechnical=2300-23FF ControlPictures=2400-243F
OpticalCharacterRecognition=2440-245F EnclosedAlphanumerics=2460-24FF BoxDrawing=2500-257F BlockElements=2580-259F
GeometricShapes=25A0-25FF MiscellaneousSymbols=2600-26FF Dingbats=2700-27BF BraillePatterns=2800-28FF
CJKRadicalsSupplement=2E80-2EFF KangxiRadicals=2F00-2FDF IdeographicDescriptionCharacters=2FF0-2FFF
CJKSymbolsandPunctuation=3000-303F Hiragana=3040-309F Katakana=30A0-30FF Bopomofo=3100-312F
HangulCompatibilityJamo=3130-318F Kanbun=3190-319F BopomofoExtended=31A0-31BF EnclosedCJKLettersandMonths=3200-32FF
CJKCompatibility=3300-33FF CJKUnifiedIdeographsExtensionA=3400-4DB5 CJKUnifiedIdeographs=4E00-9FFF
YiSyllables=A000-A48F YiRadicals=A490-A4CF HangulSyllables=AC00-D7A3 HighSurrogates=D800-DB7F
HighPrivateUseSurrogates=DB80-DBFF LowSurrogates=DC00-DFFF PrivateUse=E000-F8FF PrivateUseArea=E000-F8FF
CJKCompatibilityIdeographs=F900-FAFF AlphabeticPresentationForms=FB00-FB4F ArabicPresentationForms-A=FB50-FDFF
CombiningHalfMarks=FE20-FE2F CJKCompatibilityForms=FE30-FE4F SmallFormVariants=FE50-FE6F
ArabicPresentationForms-B=FE70-FEFE Specials=FEFF-FEFF HalfwidthandFullwidthForms=FF00-FFEF Specials=FFF0-FFFD
OldItalic=10300-1032F Gothic=10330-1034F Deseret=10400-1044F ByzantineMusicalSymbols=1D000-1D0FF
MusicalSymbols=1D100-1D1FF MathematicalAlphanumericSymbols=1D400-1D7FF Emoticons=1F600-1F64F
CJKUnifiedIdeographsExtensionB=20000-2A6D6 CJKCompatibilityIdeographsSupplement=2F800-2FA1F Tags=E0000-E007F
PrivateUse=F0000-FFFFD PrivateUse=100000-10FFFD
SupplementaryPrivateUseArea-A=F0000-FFFFF SupplementaryPrivateUseArea-B=100000-10FFFF
`
