package stdlib_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/xqtc/xqtc/internal/files/source"
	"github.com/xqtc/xqtc/internal/lang/xdm"
	"github.com/xqtc/xqtc/xquery"
)

// javaTries returns lines of a kind, a pattern and a value: each pattern of a kind with each of its values.
func javaTries() (tries [][3]string) {
	cross := func(kind, patterns, values string) {
		for pattern := range strings.SplitSeq(patterns, "|") {
			for value := range strings.SplitSeq(values, "|") {
				tries = append(tries, [3]string{kind, pattern, value})
			}
		}
	}
	cross("number", "|0|#|00|0.00|#.##|.##|.00|#.00|0.|#.|.|#,##0.00|#,###|#,##,##0|,###|#,#.#|0,|0.0,0|###,###.###|000000000000.00|0.00000000000000000000|"+
		"0%|%#.#|0.0‰|0%%|0'%'|¤0.00|¤¤ 0|$#,##0.00|0.00;(0.00)|0;-0|0;0|0;|;0|0;a;b|0;-|a0b;c#E0d|-0|0-|+0;-0|'#'0|0''|0'a|abc|0 0|0a#|0.0 a.|"+
		"0#|#0#|0.#0|0.0.0|9|999.99|#9|0E0|0.###E0|00.##E00|##0.##E0|#.##E0|###E0|#E0|.##E0|.00E0|0.E0|#,##0.0E0|0E|0E#|E0|0E0E0|0.0E0%|0 E0|0e0",
		"0|-0|1|-1|0.5|1.5|2.5|-0.4|0.05|0.15|0.25|0.005|0.0005|0.125|2.675|99.999|999.5|1234.5|-1234567.891|0.000012345|1e-10|1e15|1e19|"+
			"123456789012345680|1.7976931348623157e308|NaN|INF|-INF")
	cross("format", "|y|yy|yyy|yyyy|yyyyy|Y|YY|YYYY|M|MM|MMM|MMMM|MMMMM|L|LLL|LLLL|d|ddd|D|DDDD|w|ww|W|F|E|EEEE|u|uu|G|GGGG|a|aaaa|H|k|kk|K|h|hh|"+
		"m|s|S|SS|SSS|SSSSSS|z|zzzz|Z|ZZZZZ|X|XX|XXX|XXXX|yyyy-MM-dd'T'HH:mm:ss.SSSXXX|yyyy-MM-ddTHH|'o''clock' h|''|'open|y''y|y'y'y|b|é[y]",
		"2004-01-07T22:09:44.5-05:00|2020-12-31T00:00:00Z|2021-01-01T12:00:00.007+05:30|2000-02-29T23:59:59.999+14:00|0001-01-01T01:02:03Z|"+
			"0987-10-10T11:00:00-00:30|1582-10-10T00:00:00Z|9999-12-31T13:00:00Z")
	cross("parse", "yyyy-MM-dd|yy-M-d|y-MM-dd|yyy-MM-dd|YYYY-MM-dd|yyyy-mm-dd|yyyy-MM-DD|yyyy-ww-u|YYYY-ww-u|yyyy-MM-W|yyyy-MM-F|yyyy-MM-u|yyyy-w|yyyy-DDD|dd-MM-yyyy|yyyy-MMM-dd|yyyy",
		"2004-01-07|2004-1-7|04-01-07|50-12-3|49-12-3|4-1-7|2004-02-30|2004-13-00|2004-00-01| 2004- 01- 07|2004-01-07T10|2004-01|2004--1-07|-2004-01-07|+2004-01-07|"+
			"2004-Jan-07|2004-JANUARY-07|2004-Sept-07|2004-01-1E1|2004-01-1.5|2004-01-1,000|2004-01-x|2004/01/07|2004-٠١-07|0000-01-01|x|")
	cross("parse", "yyyyMMdd|yyMMdd|yyyyMMddHHmmss|yyyyDDD|ddMMyyyy|HHmm", "20040107|2004017|200401|040107|2004 107|20040107220944|2004010722094|930|2004-1-7")
	cross("parse", "HH:mm|hh:mm|kk:mm|KK:mm|hh:mm a|HH:mm a|KK:mm a|HH:mm:ss.S|HH:mm:ss.SSS|a|HH:mm z|HH:mm Z|HH:mm X|HH:mm XX|HH:mm XXX",
		"10:30|12:00|24:00|25:61|12:00 AM|12:00 pm|13:00 PM|10:30:15.5|10:30:15.123456|PM|10:30 Z|10:30 UTC|10:30 GMT|10:30 EST|10:30 PDT|10:30 UT|10:30 GMT+01:00|"+
			"10:30 GMT-1:30|10:30 GMT+1|10:30 GMT+0100|10:30 UTC+01:00|10:30 +01|10:30 +0100|10:30 -01:30|10:30 +2300|10:30 +2400|10:30 +0160|10:30 z")
	cross("parse", "EEE, d MMM yyyy|EEE, d MMM yyyy G|EEE|EEEE, F MMM yyyy", "Wed, 7 Jan 2004|Mon, 2 Jan 2004|monday, 1 may 2004 BC|Wed, -1 Jan 2004 AD|Xyz, 7 Jan 2004")
	return tries
}

// TestAgainstJava holds Oracle's format functions against the classes that they are named after.
func TestAgainstJava(t *testing.T) {
	if _, err := exec.LookPath("javac"); err != nil && os.Getenv("XQTC_NEED_TOOLS") == "" {
		t.Skip("Java is not installed")
	}
	classes, tries := t.TempDir(), javaTries()
	if out, err := exec.CommandContext(t.Context(), "javac", "-Xlint:all", "-Werror", "-d", classes, "testdata/Formats.java").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var input strings.Builder
	for _, try := range tries {
		input.WriteString(strings.Join(try[:], "\t") + "\n")
	}
	java := exec.CommandContext(t.Context(), "java", "-XX:TieredStopAtLevel=1", "-cp", classes, "Formats")
	java.Stdin, java.Stderr = strings.NewReader(input.String()), os.Stderr
	out, err := java.Output()
	answers := strings.Split(string(out), "\n")
	if err != nil || len(answers) != len(tries)+1 {
		t.Fatalf("Java gave %d answers to %d tries: %v", len(answers)-1, len(tries), err)
	}
	same := 0
	for i, try := range tries {
		if got := ours(t, try[0], try[1], try[2]); got == answers[i] {
			same++
		} else if !knownToDiffer(try[1], try[2]) {
			t.Errorf("%q: got %q, and Java gives %q", try, got, answers[i])
		}
	}
	t.Logf("%d of %d tries agree", same, len(tries))
}

// knownToDiffer names the differences that docs/functions.md lists.
func knownToDiffer(pattern, value string) bool {
	return strings.Contains(value, "1E1") || strings.Contains(value, "٠") || pattern == "0E0E0" && value[0] == '-' ||
		pattern == "YYYY-ww-u" && (strings.HasSuffix(value, "-30") || strings.HasSuffix(value, "-00"))
}

func ours(t *testing.T, kind, pattern, value string) string {
	form := map[string]string{
		"number": `fn-bea:format-number(xs:double("%[2]s"), "%[1]s")`,
		"format": `fn-bea:dateTime-to-string-with-format("%s", xs:dateTime("%s"))`,
		"parse":  `(fn-bea:dateTime-from-string-with-format("%s", "%s") - xs:dateTime("1970-01-01T00:00:00Z")) div xs:dayTimeDuration("PT0.001S")`,
	}[kind]
	program, err := xquery.Compile(&source.File{Text: fmt.Sprintf(form, pattern, value)}, xquery.Options{Oracle: true})
	if err != nil {
		t.Fatal(err)
	}
	result, err := xquery.Run(t.Context(), program, xquery.Inputs{})
	if err != nil {
		return "error"
	}
	return result[0].(xdm.Atomic).String()
}
