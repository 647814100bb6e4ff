package io.thermocline.crds.units;

import io.fabric8.kubernetes.api.model.Quantity;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** Sizes in the form that Kubernetes reads: "100Mi", "1G", 4096. */
public final class Quantities {
  /** A CEL rule for a size field, which may hold a number or a string. */
  public static final String POSITIVE_RULE =
      "type(self) == int ? self > 0 : isQuantity(self) && quantity(self).isGreaterThan(quantity('0'))";

  private static final List<String> SUFFIXES = List.of("", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei");

  private Quantities() {}

  /** Rounds up to a whole byte. Throws an {@link IllegalArgumentException} that shows the form. */
  public static long bytes(Quantity quantity) {
    try {
      BigDecimal amount = quantity.getNumericalAmount();
      // Rounding a number such as 1e999999999 would take all memory.
      if (amount.signum() >= 0 && Math.abs(amount.scale()) < 100) {
        return amount.setScale(0, RoundingMode.CEILING).longValueExact();
      }
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw new IllegalArgumentException(notASize(quantity), e);
    }
    throw new IllegalArgumentException(notASize(quantity));
  }

  /** For people: at most one decimal, such as "1.5Gi". */
  public static String format(long bytes) {
    int power = bytes <= 0 ? 0 : (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
    BigDecimal amount =
        BigDecimal.valueOf(bytes)
            .divide(BigDecimal.valueOf(1L << (10 * power)), 1, RoundingMode.HALF_UP);
    return amount.stripTrailingZeros().toPlainString() + SUFFIXES.get(power);
  }

  private static String notASize(Quantity quantity) {
    return "\"" + quantity + "\" is not a size: write bytes below 8Ei, as in 4096, 100Mi or 2G";
  }
}
