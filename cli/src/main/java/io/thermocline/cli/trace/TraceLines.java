package io.thermocline.cli.trace;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.XZInputStream;

/** The lines of a file, whatever its compression, encoding and line ends. The content tells. */
final class TraceLines implements Closeable {
  private static final int BUFFER_SIZE = 1 << 16;
  private static final int LINE_LIMIT_CHARS = 1 << 16;
  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final char DOS_END_OF_FILE = 0x1A;
  private static final Map<String, String> OTHER_CONTAINERS =
      Map.of("504b0304", "a zip file or a spreadsheet", "28b52ffd", "zstd", "425a68", "bzip2");

  private final Path file;
  private final Reader reader;
  private final char[] buffer = new char[BUFFER_SIZE];
  private final StringBuilder line = new StringBuilder();
  private int position;
  private int end;
  private boolean afterCarriageReturn;
  private long number;

  private TraceLines(Path file, Reader reader) {
    this.file = file;
    this.reader = reader;
  }

  static TraceLines open(Path file) throws IOException {
    if (!Files.exists(file)) {
      throw new TraceException(file, "there is no such file");
    }
    if (Files.isDirectory(file)) {
      throw new TraceException(file, "this is a folder; name a trace file in it");
    }
    InputStream raw = new FileInputStream(file.toFile());
    try {
      InputStream text = unpacked(file, new BufferedInputStream(raw, BUFFER_SIZE));
      return new TraceLines(file, new InputStreamReader(text, charsetOf(text)));
    } catch (IOException e) {
      raw.close();
      throw e instanceof TraceException ? e : new TraceException(file, damage(e));
    }
  }

  /** The number of the line that {@link #next} returned last, from 1. */
  long number() {
    return number;
  }

  /** The next line, or null at the end. */
  @Nullable String next() throws TraceException {
    line.setLength(0);
    number++;
    while (position < end || fill()) {
      char c = buffer[position++];
      boolean secondHalfOfLineEnd = afterCarriageReturn && c == '\n';
      afterCarriageReturn = c == '\r';
      if (secondHalfOfLineEnd || c == BYTE_ORDER_MARK || c == DOS_END_OF_FILE) {
        continue;
      }
      if (c == '\n' || c == '\r') {
        return line.toString();
      }
      if (c == 0 || line.length() == LINE_LIMIT_CHARS) {
        throw new TraceException(
            file, number, "this is not text; if the file is an archive, take the trace out of it");
      }
      line.append(c);
    }
    return line.isEmpty() ? null : line.toString();
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private boolean fill() throws TraceException {
    try {
      position = 0;
      end = reader.read(buffer);
      return end > 0;
    } catch (IOException e) {
      throw new TraceException(file, number, damage(e));
    }
  }

  private static String damage(IOException e) {
    return e instanceof EOFException
        ? "the compressed data ends too soon; the file was cut short, so copy it again"
        : "the file cannot be read (" + e.getMessage() + ")";
  }

  private static InputStream unpacked(Path file, InputStream in) throws IOException {
    String start = peekHex(in, 6);
    if (start.startsWith("1f8b")) {
      return new BufferedInputStream(new GZIPInputStream(in, BUFFER_SIZE));
    }
    if (start.equals("fd377a585a00")) {
      return new BufferedInputStream(new XZInputStream(in));
    }
    for (var container : OTHER_CONTAINERS.entrySet()) {
      if (start.startsWith(container.getKey())) {
        throw new TraceException(
            file, "this is " + container.getValue() + "; save it as plain text, gzip or xz");
      }
    }
    return in;
  }

  /**
   * A trace starts with ASCII or a byte-order mark, so its zero bytes give a wide encoding away.
   */
  private static Charset charsetOf(InputStream in) throws IOException {
    String start = peekHex(in, 4);
    if (start.matches("(fffe|..00)0000")) {
      return StandardCharsets.UTF_32LE;
    } else if (start.matches("0000(feff|00..)")) {
      return StandardCharsets.UTF_32BE;
    } else if (start.matches("fffe.*|..00..00")) {
      return StandardCharsets.UTF_16LE;
    } else if (start.matches("feff.*|00..00..")) {
      return StandardCharsets.UTF_16BE;
    }
    return StandardCharsets.UTF_8;
  }

  private static String peekHex(InputStream in, int bytes) throws IOException {
    in.mark(bytes);
    byte[] start = in.readNBytes(bytes);
    in.reset();
    return HexFormat.of().formatHex(start);
  }
}
