package io.thermocline.e2e.benchmark;

import com.google.errorprone.annotations.FormatMethod;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What one part has found. It is filled as the part runs, so a failure keeps what came before. */
record Section(Part part, List<Figure> figures, List<Verdict> verdicts, List<String> notes) {
  /**
   * A cell of the part's table.
   *
   * @param ratio to the first subject of its row; null for that one, and where none applies
   */
  record Figure(String row, String unit, String subject, Sample sample, Double ratio) {}

  Section(Part part) {
    this(part, new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  /** Adds a row whose subjects are compared with the first. */
  void compare(String row, String unit, Map<?, Sample> samples) {
    Sample base = null;
    for (Map.Entry<?, Sample> entry : samples.entrySet()) {
      Sample sample = entry.getValue();
      figures.add(
          new Figure(
              row,
              unit,
              entry.getKey().toString(),
              sample,
              base == null ? null : sample.over(base)));
      base = base == null ? sample : base;
    }
  }

  void add(String row, String unit, String subject, Sample sample) {
    figures.add(new Figure(row, unit, subject, sample, null));
  }

  void judge(Verdict verdict) {
    verdicts.add(verdict);
  }

  @FormatMethod
  void note(String format, Object... arguments) {
    notes.add(String.format(Locale.ROOT, format, arguments));
  }
}
