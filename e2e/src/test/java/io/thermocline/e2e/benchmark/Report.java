package io.thermocline.e2e.benchmark;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** All that a run has found, as Markdown or as JSON. */
record Report(Map<String, String> setting, List<Section> parts) {
  String json() throws IOException {
    return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(this);
  }

  String markdown() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "A cell has the median of the rounds, their range, and the median of each round's ratio to the first column.");
    for (Section section : parts) {
      lines.addAll(List.of("", "## " + section.part().title));
      table(section.figures(), lines);
      if (!section.notes().isEmpty()) {
        lines.add("");
        section.notes().forEach(note -> lines.add("- " + note));
      }
    }
    lines.addAll(
        List.of(
            "",
            "## Targets",
            "",
            "| target | figure | measured | limit | verdict |",
            "|---|---|--:|---|---|"));
    for (Target target : Target.values()) {
      verdicts(target, lines);
    }
    lines.addAll(List.of("", "## Setting", "", "| what | is |", "|---|---|"));
    setting.forEach((what, value) -> lines.add(row(List.of(what, value))));
    return String.join("\n", lines);
  }

  private static void table(List<Section.Figure> figures, List<String> lines) {
    if (figures.isEmpty()) {
      return;
    }
    List<String> subjects = figures.stream().map(Section.Figure::subject).distinct().toList();
    lines.addAll(List.of("", "| " + row(subjects), "|---|" + "--:|".repeat(subjects.size())));
    Map<String, List<String>> rows = new LinkedHashMap<>();
    for (Section.Figure figure : figures) {
      rows.computeIfAbsent(
              figure.row() + ", " + figure.unit(),
              _ -> new ArrayList<>(Collections.nCopies(subjects.size(), "")))
          .set(subjects.indexOf(figure.subject()), cell(figure));
    }
    rows.forEach((name, cells) -> lines.add("| " + name + " " + row(cells)));
  }

  private static String cell(Section.Figure figure) {
    Sample sample = figure.sample();
    return number(sample.median())
        + (sample.rounds().size() == 1
            ? ""
            : " (" + number(sample.min()) + "–" + number(sample.max()) + ")")
        + (figure.ratio() == null ? "" : " **" + number(figure.ratio()) + "**");
  }

  private void verdicts(Target target, List<String> lines) {
    List<Verdict> verdicts =
        parts.stream()
            .flatMap(section -> section.verdicts().stream())
            .filter(verdict -> verdict.target() == target)
            .toList();
    if (verdicts.isEmpty()) {
      lines.add(row(List.of(target.title, "", "", "", "not measured")));
    }
    String title = target.title;
    for (Verdict verdict : verdicts) {
      String limit =
          verdict.bound().name().toLowerCase(Locale.ROOT).replace('_', ' ')
              + " "
              + number(verdict.limit());
      lines.add(
          row(
              List.of(
                  title,
                  verdict.figure(),
                  number(verdict.value()),
                  limit,
                  verdict.met() ? "met" : "**missed**")));
      title = "";
    }
  }

  private static String row(List<String> cells) {
    return "| " + String.join(" | ", cells) + " |";
  }

  private static String number(double value) {
    boolean whole = Math.abs(value) >= 100 || value == Math.rint(value);
    return String.format(
        Locale.ROOT, whole ? "%,.0f" : Math.abs(value) >= 10 ? "%.1f" : "%.2f", value);
  }
}
