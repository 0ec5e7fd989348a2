package report

import (
	"strings"
	"sync"
)

// A rule describes the findings of one code, for tools that show no manual. docs/findings.md has more.
type rule struct{ title, meaning, cure string }

// ruleOf describes a code. A query may raise an error of any name, so there is a description for those not listed.
func ruleOf(code string) rule {
	if r, ok := rules()[code]; ok {
		return r
	}
	switch {
	case strings.HasPrefix(code, "XPST") || strings.HasPrefix(code, "XQST") || strings.HasPrefix(code, "XTSE"):
		return rule{"Static error " + code, "The file has the static error " + code + ", so it cannot be run or checked.", "Correct the text at the place shown."}
	case code != strings.ToLower(code):
		return rule{"Run-time error " + code, "A valid input may make the query raise the error " + code + ".", "Guard the operation, or tighten the input schema."}
	}
	title := strings.ReplaceAll(code, "-", " ")
	return rule{strings.ToUpper(title[:1]) + title[1:], "xqtc reports a finding of the kind " + code + ".", "Follow the message of the finding."}
}

var rules = sync.OnceValue(func() map[string]rule {
	const table = `
wrong-root|Wrong root element|The result's root is not the one that the output schema demands.|Correct the name or the namespace of the outermost constructor.
not-one-element|Result is not one element|With an output schema, the result must be one element, or a document around one.|Move the loop inside the constructor.
unexpected-element|Element not allowed here|A child has the wrong name or namespace, is out of order, or comes too often.|Name the children to copy, in the output's order.
missing-element|Required element missing|A child that the schema requires can be absent.|Supply a default, or reject such an input with fn:error.
unexpected-text|Text not allowed here|An element that may hold only elements gets text.|Put the text in an element that may hold it.
unexpected-attribute|Attribute not allowed|An element gets an attribute that its declaration does not have.|Copy attributes by name.
missing-attribute|Required attribute missing|An attribute that the schema requires can be absent.|Add the attribute, or give it a default.
invalid-value|Invalid value|The text of an element or attribute does not fit its simple type.|Convert, cut or test the value, or write it only if its source exists.
invalid-type|Invalid xsi:type|An xsi:type names no type that the element may have, or is missing where the type is abstract.|Build a new element around the content, in place of the copy.
syntax|Built string does not parse|A string that the query builds does not fit its grammar.|Escape or test the value that goes into it.
rule|Rule broken|The document breaks a Schematron rule or an assertion of its schema.|See the rule's own text in the message.
duplicate-id|Duplicate ID|Two elements have one ID.|Give each element its own ID.
dangling-reference|Reference with no target|An IDREF or a keyref refers to nothing.|Add the target, or drop the reference.
duplicate-key|Duplicate key|Two nodes have the same value of a key.|Make the values distinct.
invalid-key|Key field missing|A field of a key does not have exactly one simple value.|Give each field exactly one value.
invalid-content|Content not proved valid|An element may be invalid somewhere inside.|Build the element from its parts.
run-time-error|Operation not proved safe|An operation may raise an error, and there is no rule for which.|Put it in try and catch.
unsupported|Not supported|The query uses something that the proof does not cover.|See the message for what is in the way.
assumption|Proof needs an assumption|The check is strict, and a proof would have to assume something.|Supply what is missing, or silence the finding.
needs-assumption|Breaks on an input left out|An input feature that is left out by default would break the query.|Handle the feature, or state that inputs are without it.
audit|Audit failed|A run contradicts an analysis, which is a bug in xqtc.|Report it, with the query, the schemas and the input.
typed-data|Depends on typed data|The answer depends on schema-aware processing.|Cast explicitly, and validate only the whole result.
limit|Limit reached|The check met a limit of size or memory.|Split the query.
timeout|Time limit reached|The check ended before it reached a verdict.|Allow more time with --timeout.
interrupted|Check interrupted|The check was stopped before it reached a verdict.|Run it again.
may-break|Change may break documents|A declaration is neither proved compatible nor seen to break a document.|Compare the two declarations.
empty-path|Path selects nothing|A step selects nothing in any valid input.|Correct the name, its namespace or its level.
constant-condition|Constant condition|A condition has the same outcome for every valid input.|Remove the test, or correct it.
dead-branch|Dead branch|No valid input takes this case.|Correct the case, or remove it.
unused-variable|Unused variable|A variable is bound and never read.|Remove it, or start its name with an underscore.
idle-template|Idle template|A template matches no node that is selected for it.|Check its pattern, the namespaces and the mode.
leaked-text|Leaked text|A built-in rule copies the text of an element that no template matches.|Add a template for the element.
unused-function|Unused function|A function is declared and never called.|Remove it, or start its name with an underscore.
needs-assumption|Needs an assumption|The proof holds only for inputs without a feature that they lack by default.|Mend the query, or say with --without that inputs never have it.
unused-ignore|Unused xqtc:ignore|A comment silences no finding.|Remove it, or give it the right code and a reason.
second-opinion|Validators disagree|A second validator disagrees about a counter-example.|Write the files with --witness-dir, and try a third.
unusable-file|File cannot be checked|The query, a schema or the settings cannot be read.|Correct what the message names, or exclude the file.
XPTY0004|Wrong type or number of items|A value has the wrong type, or too few or too many items.|Loop, take the first item or give a default; cast.
FORG0001|Cast fails|A value cannot be cast to the type that is needed.|Test it with castable as, or tighten the input schema.
FOAR0001|Division by zero|The divisor can be zero.|Test the divisor first.
FORG0005|Not exactly one item|The schema allows another number of items than exactly-one() does.|Handle none and several.
FORG0006|Neither true nor false|Several atomic values are used as a condition, or an aggregate gets the wrong type.|Use exists() or a comparison.
XQTY0024|Attribute after content|An attribute comes after other content of its element.|Put attributes first.
XQDY0025|Attribute given twice|An element gets two attributes of one name.|Leave one out of the copy.
XPST0003|Syntax error|The file is not well-formed XQuery.|Correct the text at the place shown.`
	all := map[string]rule{}
	for line := range strings.SplitSeq(table[1:], "\n") {
		fields := strings.Split(line, "|")
		all[fields[0]] = rule{fields[1], fields[2], fields[3]}
	}
	return all
})
