package io.thermocline.crds;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SelectorTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {}                                                                | true
      {matchLabels: {app: db}}                                          | true
      {matchLabels: {app: db, tier: gold}}                              | false
      {matchExpressions: [{key: app, operator: In, values: [db, web]}]} | true
      {matchExpressions: [{key: tier, operator: In, values: [db]}]}     | false
      {matchExpressions: [{key: app, operator: NotIn, values: [db]}]}   | false
      {matchExpressions: [{key: tier, operator: NotIn, values: [db]}]}  | true
      {matchExpressions: [{key: app, operator: Exists}]}                | true
      {matchExpressions: [{key: app, operator: DoesNotExist}]}          | false
      """)
  void selectsAsKubernetesDoes(String yaml, boolean expected) {
    Selector selector = new KubernetesSerialization().unmarshal("---\n" + yaml, Selector.class);

    assertThat(selector.matches(Map.of("app", "db"))).isEqualTo(expected);
  }
}
