import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.text.ParseException;
import java.text.SimpleDateFormat;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.Locale;
import java.util.TimeZone;

/** Answers each line "KIND tab PATTERN tab VALUE" as Java's own formats do, or with "error". */
public final class Formats {
  private Formats() {}

  public static void main(String[] args) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream out = new PrintStream(System.out, false, StandardCharsets.UTF_8);
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      String[] fields = line.split("\t", -1);
      try {
        out.print(answer(fields[0], fields[1], fields[2]) + "\n");
      } catch (IllegalArgumentException | ParseException refused) {
        out.print("error\n");
      }
    }
    out.flush();
  }

  private static String answer(String kind, String pattern, String value) throws ParseException {
    if (kind.equals("number")) {
      return new DecimalFormat(pattern, DecimalFormatSymbols.getInstance(Locale.US)).format(Double.parseDouble(value.replace("INF", "Infinity")));
    }
    GregorianCalendar calendar = new GregorianCalendar(TimeZone.getTimeZone("GMT"), Locale.US);
    calendar.setGregorianChange(new Date(Long.MIN_VALUE)); // XML Schema has no Julian dates
    SimpleDateFormat format = new SimpleDateFormat(pattern, Locale.US);
    format.setCalendar(calendar);
    format.set2DigitYearStart(Date.from(Instant.parse("1950-01-01T00:00:00Z")));
    if (kind.equals("parse")) {
      return Long.toString(format.parse(value).getTime());
    }
    OffsetDateTime moment = OffsetDateTime.parse(value);
    format.setTimeZone(TimeZone.getTimeZone("GMT" + moment.getOffset().getId().replace("Z", "")));
    return format.format(Date.from(moment.toInstant()));
  }
}
