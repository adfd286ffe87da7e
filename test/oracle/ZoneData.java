import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.TemporalQueries;
import java.time.zone.ZoneOffsetTransition;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Prints, a line for each zone, what the JVM knows: its English names, what they parse to, and its clock changes. */
public class ZoneData {
  static DateTimeFormatter formatter(String pattern) {
    return new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern).toFormatter(Locale.US);
  }

  public static void main(String[] args) {
    DateTimeFormatter[] styles = {formatter("z"), formatter("zzzz")};
    for (String id : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      ZoneId zone = ZoneId.of(id);
      Instant[] samples = {Instant.parse("2024-01-15T00:00:00Z"), null};
      StringJoiner changes = new StringJoiner(" ");
      ZoneOffsetTransition change = zone.getRules().nextTransition(Instant.parse("1800-01-01T00:00:00Z"));
      for (; change != null && change.getDateTimeAfter().getYear() < 2100; change = zone.getRules().nextTransition(change.getInstant())) {
        changes.add(change.toEpochSecond() + ":" + change.getOffsetBefore().getTotalSeconds() + ":" + change.getOffsetAfter().getTotalSeconds());
        samples[zone.getRules().isDaylightSavings(change.getInstant()) ? 1 : 0] = change.getInstant();
      }
      StringJoiner line = new StringJoiner("|").add(id).add(changes.toString());
      for (Instant sample : samples) {
        for (DateTimeFormatter style : styles) {
          String name = style.format((sample == null ? samples[0] : sample).atZone(zone));
          String parsed = "";
          try {
            parsed = style.parse(name).query(TemporalQueries.zone()).getId();
          } catch (RuntimeException unparsable) {
            // Some names can be printed but not read.
          }
          line.add(name).add(parsed);
        }
      }
      System.out.println(line);
    }
  }
}
