package io.thermocline.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Keeps the README and the docs true to the files that they show and link to. */
class ManualTest {
  private static final Path ROOT = Path.of(System.getProperty("thermocline.root"));
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)#?([^)]*)\\)");

  @ParameterizedTest
  @ValueSource(strings = {"pools", "storageclass", "claim", "policy"})
  void theReadmeShowsTheManifestsThatTheDemoApplies(String name) throws IOException {
    String manifest = Files.readString(ROOT.resolve("examples/" + name + ".yaml"));

    assertThat(ROOT.resolve("README.md")).content().contains(manifest.replaceAll("(?m)^#.*\n", ""));
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    List<Path> pages;
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      pages = Stream.concat(docs, Stream.of(ROOT.resolve("README.md"))).toList();
    }
    for (Path page : pages) {
      for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        assertThat(target).as("a link in %s", page).exists();
        if (!link.group(2).isEmpty()) {
          assertThat(anchors(target)).as("a link in %s", page).contains(link.group(2));
        }
      }
    }
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(line -> line.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9 -]", ""))
        .map(words -> words.strip().replace(' ', '-'))
        .toList();
  }
}
