package io.thermocline.crds.units;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations in the form that Kubernetes and CEL read: "500us", "1.5s", "1h30m". */
public final class Durations {
  private static final String TERM = "([0-9]+([.][0-9]+)?)(ns|us|ms|s|m|h)";

  private static final String PATTERN = "^(" + TERM + ")+$";

  /** In CEL, after a string: whether {@link #parse} accepts it. */
  public static final String MATCHES = ".matches('" + PATTERN + "')";

  /** A CEL rule for a duration field. A schema's pattern could not say how to mend a mistake. */
  public static final String RULE = "self" + MATCHES;

  public static final String RULE_MESSAGE =
      "must be a number and one of ns, us, ms, s, m or h, as in 2ms or 1h30m; a day is 24h";

  /** Starts a CEL rule that would only confuse if {@link #RULE} has failed. */
  public static final String IF_WELL_FORMED = "!" + RULE + " || ";

  public static final int MAX_CHARS = 32;

  private static final Pattern WHOLE = Pattern.compile(PATTERN);
  private static final Pattern TERMS = Pattern.compile(TERM);

  private Durations() {}

  /** Throws an {@link IllegalArgumentException} that shows the right form. */
  public static Duration parse(String text) {
    if (text.length() > MAX_CHARS || !WHOLE.matcher(text).matches()) {
      throw new IllegalArgumentException("\"" + text + "\" is not a duration: it " + RULE_MESSAGE);
    }
    BigDecimal nanos = BigDecimal.ZERO;
    for (Matcher term = TERMS.matcher(text); term.find(); ) {
      nanos =
          nanos.add(
              new BigDecimal(term.group(1))
                  .multiply(BigDecimal.valueOf(unit(term.group(3)).toNanos())));
    }
    try {
      return Duration.ofNanos(nanos.toBigInteger().longValueExact());
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("\"" + text + "\" is too long: the limit is 292 years", e);
    }
  }

  /** A latency in two significant digits, such as "8.1ms", so that noise seldom changes it. */
  public static String formatLatency(double seconds) {
    BigDecimal rounded = BigDecimal.valueOf(seconds).round(new MathContext(2));
    int shift = rounded.doubleValue() >= 1 ? 0 : rounded.doubleValue() >= 1e-3 ? 3 : 6;
    return rounded.movePointRight(shift).stripTrailingZeros().toPlainString()
        + (shift == 0 ? "s" : shift == 3 ? "ms" : "us");
  }

  private static Duration unit(String suffix) {
    return switch (suffix) {
      case "ns" -> Duration.ofNanos(1);
      case "us" -> ChronoUnit.MICROS.getDuration();
      case "ms" -> Duration.ofMillis(1);
      case "s" -> Duration.ofSeconds(1);
      case "m" -> Duration.ofMinutes(1);
      default -> Duration.ofHours(1);
    };
  }
}
