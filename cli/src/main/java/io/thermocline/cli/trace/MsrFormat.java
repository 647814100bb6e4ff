package io.thermocline.cli.trace;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The CSV of the MSR Cambridge traces. Times are in ticks of 100 ns, offsets and sizes in bytes,
 * and each host and disk is an address space. A header may put the columns in another order.
 */
final class MsrFormat implements TraceFormat {
  private static final List<String> COLUMNS =
      List.of("Timestamp", "Hostname", "DiskNumber", "Type", "Offset", "Size");
  private static final int TIME = 0;
  private static final int HOST = 1;
  private static final int DISK = 2;
  private static final int TYPE = 3;
  private static final int OFFSET = 4;
  private static final int SIZE = 5;
  private static final int TICKS_PER_MICRO = 10;
  private static final int SIZE_LIMIT_BYTES = 1 << 30;
  private static final char UNDECODABLE = '\uFFFD';

  private char separator;
  private int[] cellOfColumn = {TIME, HOST, DISK, TYPE, OFFSET, SIZE};

  /** With ResponseTime, which is not used. */
  private int mostCells = COLUMNS.size() + 1;

  private int fewestCells;

  @Override
  public String description() {
    return "MSR CSV (" + String.join(",", COLUMNS) + ",ResponseTime)";
  }

  @Override
  public boolean recognises(String quotedLine) {
    // The second half of a row that has a line break in a cell starts inside quotes.
    boolean balanced = quotedLine.chars().filter(c -> c == '"').count() % 2 == 0;
    String line = balanced ? quotedLine : quotedLine.replace("\"", "");
    return findSeparator(line, cells -> headerIn(cells) != null || hasType(cells))
        || findSeparator(
            line,
            cells -> separator != ' ' && cells.size() >= COLUMNS.size() && numbersIn(cells) >= 4);
  }

  @Override
  public @Nullable TraceRequest parse(String line) {
    List<String> cells = Cells.split(line, separator);
    int filled = cells.size();
    while (filled > 0 && cells.get(filled - 1).isEmpty()) {
      filled--;
    }
    if (filled == 0) {
      return null;
    }
    try {
      return requestIn(cells, filled);
    } catch (IllegalArgumentException e) {
      int[] header = headerIn(cells);
      if (header == null) {
        throw e;
      }
      cellOfColumn = header;
      mostCells = Math.max(mostCells, cells.size());
      fewestCells = 0;
      return null;
    }
  }

  private boolean findSeparator(String line, Predicate<List<String>> fits) {
    for (int i = 0; i < Cells.SEPARATORS.length(); i++) {
      separator = Cells.SEPARATORS.charAt(i);
      if (fits.test(Cells.split(line, separator))) {
        return true;
      }
    }
    return false;
  }

  private static boolean hasType(List<String> cells) {
    return numbersIn(cells) >= 2 && cells.stream().anyMatch(cell -> cell.matches("(?i)read|write"));
  }

  private static long numbersIn(List<String> cells) {
    return cells.stream().filter(cell -> cell.matches("\\d.*")).count();
  }

  private TraceRequest requestIn(List<String> cells, int filled) {
    if (fewestCells == 0) {
      fewestCells = Math.min(filled, mostCells);
      for (int cell : cellOfColumn) {
        fewestCells = Math.max(fewestCells, cell + 1);
      }
    }
    if (cells.size() < fewestCells || filled > mostCells) {
      throw new IllegalArgumentException(
          "the row has %d cells where %d are expected in %s"
              .formatted(filled, filled > mostCells ? mostCells : fewestCells, description()));
    }
    long timeMicros = number(cells, TIME) / TICKS_PER_MICRO;
    String host = cells.get(cellOfColumn[HOST]).toLowerCase(Locale.ROOT);
    if (host.isEmpty()) {
      throw new IllegalArgumentException("Hostname is empty");
    }
    if (host.indexOf(UNDECODABLE) >= 0) {
      throw new IllegalArgumentException(
          "Hostname is in an old code page, where hosts cannot be told apart; save the file as UTF-8");
    }
    String device = host + "/" + number(cells, DISK);
    boolean write = isWrite(cells.get(cellOfColumn[TYPE]));
    long offset = number(cells, OFFSET);
    long size = number(cells, SIZE);
    if (size > SIZE_LIMIT_BYTES || offset + size < 0) {
      throw new IllegalArgumentException(
          "no disk takes a request of Size %d at Offset %d; are the columns in the order of %s?"
              .formatted(size, offset, description()));
    }
    return new TraceRequest(timeMicros, device, write, offset, (int) size);
  }

  private long number(List<String> cells, int column) {
    return Cells.wholeNumber(cells.get(cellOfColumn[column]), COLUMNS.get(column));
  }

  private static boolean isWrite(String type) {
    return switch (type.toLowerCase(Locale.ROOT)) {
      case "write", "w" -> true;
      case "read", "r" -> false;
      default ->
          throw new IllegalArgumentException("Type is \"" + type + "\", but must be Read or Write");
    };
  }

  /** Where each column is, if these cells name them all. */
  private static int @Nullable [] headerIn(List<String> cells) {
    List<String> names = cells.stream().map(MsrFormat::plain).toList();
    int[] cellOfColumn = COLUMNS.stream().map(MsrFormat::plain).mapToInt(names::indexOf).toArray();
    for (int cell : cellOfColumn) {
      if (cell < 0) {
        return null;
      }
    }
    return cellOfColumn;
  }

  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
  }
}
