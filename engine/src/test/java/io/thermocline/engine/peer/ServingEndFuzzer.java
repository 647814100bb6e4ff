package io.thermocline.engine.peer;

import static io.thermocline.engine.copy.OneNode.DATA;
import static io.thermocline.engine.copy.OneNode.SIZE_BYTES;
import static io.thermocline.engine.fuzz.FuzzTarget.check;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.copy.CopyRecord;
import io.thermocline.engine.copy.ExtentInfo;
import io.thermocline.engine.copy.OneNode;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Opening;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.disk.PageDrive;
import io.thermocline.engine.fuzz.FuzzTarget;
import io.thermocline.engine.layout.LayoutFormat;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.PoolImage;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Volume;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A node serves a head that says the input, one request after the other. */
public final class ServingEndFuzzer implements FuzzTarget {
  private final PageDrive image = OneNode.image();

  public ServingEndFuzzer() throws IOException {}

  @Override
  public List<byte[]> seeds() {
    MemorySegment sector = MemorySegment.ofArray(new byte[512]).fill((byte) 1);
    List<ExtentInfo> heat =
        List.of(new ExtentInfo(0, 1, 1, new Heat()), new ExtentInfo(1, 1, 1, new Heat()));
    return List.of(
        session(DATA),
        session(creating("new", 20, 21)),
        session(creating("data", 10, 21), Request.of(Op.PING)),
        session(DATA, Request.of(Op.WRITE, 512, sector, 1), Request.of(Op.FLUSH)),
        session(
            DATA,
            Request.of(Op.PREFER_POOL, "pool".getBytes(UTF_8)),
            Request.of(Op.COPY_WRITE, SIZE_BYTES - 512, sector, 1)),
        session(DATA, Request.of(Op.READ, 0, sector, 0), Request.of(Op.COPY_READ, 0, sector, 0)),
        session(DATA, Request.of(Op.SET_PERIOD, 0, 512, 2), Request.of(Op.ZERO, 0, 65536, 2)),
        session(
            DATA, Request.of(Op.LIST, 0, SIZE_BYTES, 0), Request.of(Op.SUMMARY, 0, SIZE_BYTES, 0)),
        session(DATA, Request.of(Op.DIGEST, 0, 1 << 17, 0), Request.of(Op.RUN, 0, SIZE_BYTES, 0)),
        session(DATA, Request.of(Op.ADOPT_HEAT, ExtentInfo.encode(heat))),
        session(DATA, Request.of(Op.STORE_LAYOUT, LayoutFormat.encode(OneNode.LAYOUT))),
        session(DATA, Request.of(Op.CHECK, 0, 512, 0), Request.of(Op.DAMAGE, 0, SIZE_BYTES, 0)),
        // A volume's last chunk may be short, and so fit an input.
        session(
            new Opening("a", "tiny", PoolImage.id(20), PoolImage.id(20), 512, 5, 3, true),
            Request.of(Op.SPOIL, 0, sector, 1),
            Request.of(Op.SALVAGE, 0, sector, 0),
            Request.of(Op.RECOGNISE, 0, sector, 0),
            Request.of(Op.READ, 0, sector, 0),
            Request.of(Op.ACCEPT, 0, 512, 1)),
        session(
            new Opening("a", "tiny", PoolImage.id(20), PoolImage.id(20), 512, 5, 3, true),
            Request.of(Op.WRITE, 0, sector, 1),
            new Request(Op.FORK, 0, 0, 2, OneNode.FORK.encode()),
            Request.of(Op.ZERO, 0, 512, 2)),
        session(DATA, Request.of(Op.ABSOLVE), Request.of(Op.FINISH, 0, 0, 3)));
  }

  private static Opening creating(String name, int volumeId, int copyId) {
    return new Opening(
        "a", name, PoolImage.id(volumeId), PoolImage.id(copyId), SIZE_BYTES, 5, 3, true);
  }

  private static byte[] session(Opening opening, Request... requests) {
    List<Frame> frames = new ArrayList<>(List.of(Frame.open(1, opening)));
    for (Request request : requests) {
      frames.add(Frame.request(frames.size() + 1, request));
    }
    return FuzzedSocket.inputOf(frames);
  }

  @Override
  public void run(byte[] input) throws IOException {
    OneNode node = new OneNode(image);
    List<String> stored;
    try (node) {
      Watch watch = new Watch(node);
      try (Channel channel =
          Channel.over(
              new FuzzedSocket(input, false, watch::answered),
              false,
              Optional.empty(),
              Duration.ZERO)) {
        List<Throwable> ends = new ArrayList<>();
        new ServedConnection(channel, node.copies, ServingEndFuzzer::failed)
            .start(Runnable::run, 1, ends::add);
        if (!(ends.getFirst() instanceof IOException)) {
          throw new AssertionError(ends.getFirst());
        }
        watch.checkUnchanged();
      } catch (IOException _) {
        watch.checkUnchanged();
      }
      stored = describe(node);
    }
    try (OneNode restarted = new OneNode(node.drive)) {
      check(describe(restarted).equals(stored), "the next start finds other copies");
      if (!new String(input, UTF_8).contains("other")) {
        check(Sectors.read(restarted.volume("other"), 0, 1)[0] == 7, "another copy has changed");
      }
    }
  }

  private static void failed(Throwable e) {
    if (!(e instanceof IOException)) {
      throw new AssertionError("a request has failed unchecked", e);
    }
  }

  private static List<String> describe(OneNode node) throws IOException {
    List<String> lines = new ArrayList<>();
    for (Volume volume : node.engine.volumes()) {
      CopyRecord record = new CopyRecord(volume);
      lines.add(volume + " " + record.volumeId() + " " + record.epoch() + " " + record.layout());
      extentsOf(volume).forEach(e -> lines.add(e.index() + " " + e.written() + " " + e.period()));
    }
    return lines;
  }

  /** Much quicker than listing all that a volume of any size could have. */
  private static Stream<Extent> extentsOf(Volume volume) {
    return volume.extents(0, Range.ofBytes(0, volume.sizeBytes()).end());
  }

  /** Sees to it that only a request which succeeds changes the node. */
  private static final class Watch {
    private final OneNode node;
    private String before;

    Watch(OneNode node) {
      this.node = node;
      before = state();
    }

    void answered(byte[] bytes) {
      int outcome;
      try {
        outcome = Frame.read(ByteBuffer.wrap(bytes)::get).code();
      } catch (IOException e) {
        throw new AssertionError("an answer is no frame", e);
      }
      // A write that meets a full pool or a damaged chunk may have been carried out up to there.
      if (Stream.of(Outcome.DONE, Outcome.NO_SPACE, Outcome.DAMAGED)
          .noneMatch(o -> o.code() == outcome)) {
        checkUnchanged();
      }
      before = state();
    }

    void checkUnchanged() {
      check(state().equals(before), "a refused frame has changed the node");
    }

    private String state() {
      List<ExtentInfo> heat =
          node.engine.volumes().stream()
              .flatMap(ServingEndFuzzer::extentsOf)
              .map(extent -> new ExtentInfo(extent.index(), 0, 0, extent.heat()))
              .toList();
      return node.drive.writes() + " " + HexFormat.of().formatHex(ExtentInfo.encode(heat));
    }
  }
}
