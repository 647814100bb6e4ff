package io.thermocline.e2e.benchmark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Runs fio, always with direct I/O and random data. */
final class Fio {
  /** The unit in which Thermocline, like qcow2, tells written space from unwritten. */
  private static final int CHUNK_BYTES = 64 << 10;

  /** A file or a device, or else the socket of an NBD server, and a range of it. */
  record Place(Path path, boolean nbd, long offsetBytes, long bytes) {
    Place at(long otherOffsetBytes) {
      return new Place(path, nbd, otherOffsetBytes, bytes);
    }
  }

  record Result(long requests, long bytes, double perSecond, double p99Micros) {}

  /** A fio that runs. */
  record Run(Programs.Child child, Path output, Duration length) {
    /** One for each job. */
    List<Result> results() throws Exception {
      child.awaitSuccess(length);
      String text = Files.readString(output);
      List<Result> results = new ArrayList<>();
      // The NBD engine writes its greeting first.
      for (JsonNode job :
          new ObjectMapper().readTree(text.substring(text.indexOf('{'))).get("jobs")) {
        JsonNode side = job.at("/read/total_ios").asLong() > 0 ? job.get("read") : job.get("write");
        if (job.get("error").asInt() != 0 || side.get("total_ios").asLong() == 0) {
          throw new IOException("fio failed, or finished no request: " + child.output());
        }
        results.add(
            new Result(
                side.get("total_ios").asLong(),
                side.get("io_bytes").asLong(),
                side.get("iops").asDouble(),
                side.at("/lat_ns/percentile/99.000000").asDouble() / 1000));
      }
      return results;
    }
  }

  private final Scope scope;
  private int seed;

  Fio(Scope scope) {
    this.scope = scope;
  }

  static boolean speaksNbd() throws IOException {
    return Programs.run("fio", "--enghelp").lines().anyMatch(line -> line.strip().equals("nbd"));
  }

  /** Writes all of the range, and syncs it. */
  void fill(Place place) throws Exception {
    List<String> job = job(Load.WRITE_SEQ, place);
    job.addAll(List.of("--refill_buffers", "--end_fsync=1"));
    start(Duration.ofSeconds(place.bytes() >> 23), job).results();
  }

  void trim(Place place) throws Exception {
    List<String> job = job(Load.WRITE_SEQ, place);
    job.addAll(List.of("--rw=trim", "--bs=4m", "--iodepth=1"));
    if (!place.nbd()) {
      job.add("--ioengine=psync");
    }
    start(Duration.ZERO, job).child().awaitSuccess(Duration.ZERO);
  }

  /** First writes end early when the range is used up. Every other load goes round it. */
  Result run(Load load, Place place, Duration length) throws Exception {
    List<String> job =
        load.needsUnwrittenSpace() ? once(load, place, length) : timed(load, place, length);
    Result result = start(length, job).results().getFirst();
    long room = place.bytes() / Math.max(CHUNK_BYTES, load.kibibytes << 10);
    if (load.needsUnwrittenSpace() && result.requests() > room) {
      throw new IOException(
          "fio made %d first writes where there is room for %d".formatted(result.requests(), room));
    }
    return result;
  }

  List<String> timed(Load load, Place place, Duration length) {
    List<String> job = job(load, place);
    job.addAll(List.of("--time_based", "--norandommap", "--runtime=" + length.toMillis() + "ms"));
    return job;
  }

  private List<String> once(Load load, Place place, Duration length) throws IOException {
    List<String> job = job(load, place);
    job.add("--runtime=" + length.toMillis() + "ms");
    if (load == Load.FIRST_32) {
      job.add("--read_iolog=" + oneWriteForEachChunk(place));
      // Without this, fio hangs up at the log's end with requests in flight.
      job.add("--io_size=" + place.bytes() / CHUNK_BYTES * 4096);
    }
    return job;
  }

  /** Fio's own random order would soon come back to chunks that it has begun. */
  private Path oneWriteForEachChunk(Place place) throws IOException {
    Random random = new Random(seed);
    String file = place.nbd() ? "nbd" : place.path().toString();
    List<String> lines = new ArrayList<>();
    for (long chunk = 0; chunk < place.bytes(); chunk += CHUNK_BYTES) {
      long offset = place.offsetBytes() + chunk + 4096L * random.nextInt(CHUNK_BYTES / 4096);
      lines.add(file + " write " + offset + " 4096");
    }
    Collections.shuffle(lines, random);
    lines.addAll(0, List.of("fio version 2 iolog", file + " add", file + " open"));
    return Files.write(scope.control().resolve("iolog"), lines);
  }

  List<String> job(Load load, Place place) {
    List<String> job = new ArrayList<>(List.of("--name=" + load));
    if (place.nbd()) {
      job.addAll(List.of("--ioengine=nbd", "--uri=nbd+unix:///?socket=" + place.path()));
    } else {
      job.add("--ioengine=" + (load == Load.FSYNC ? "psync" : "libaio"));
      job.addAll(
          List.of("--filename=" + place.path(), "--allow_file_create=0", "--fallocate=none"));
    }
    job.addAll(
        List.of(
            "--thread",
            "--direct=1",
            "--rw=" + load.pattern,
            "--bs=" + load.kibibytes + "k",
            "--iodepth=" + load.depth,
            "--fsync=" + (load == Load.FSYNC ? 1 : 0),
            "--offset=" + place.offsetBytes(),
            "--size=" + place.bytes(),
            "--randseed=" + ++seed,
            "--lat_percentiles=1",
            "--disk_util=0"));
    return job;
  }

  /** The jobs run side by side. */
  Run start(Duration length, List<String> jobs) throws IOException {
    Path output = scope.control().resolve("fio.json");
    List<String> command =
        new ArrayList<>(
            List.of(
                "fio",
                "--eta=never",
                "--clocksource=clock_gettime",
                "--output-format=json",
                "--output=" + output));
    command.addAll(jobs);
    return new Run(Programs.start(scope, command), output, length);
  }
}
