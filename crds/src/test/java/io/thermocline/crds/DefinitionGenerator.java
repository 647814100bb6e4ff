package io.thermocline.crds;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.crdv2.generator.CRDGenerator;
import io.fabric8.crdv2.generator.CRDPostProcessor;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceColumnDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceColumnDefinitionBuilder;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinitionVersion;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Runs fabric8's generator on one kind, and adds what its annotations cannot say. */
final class DefinitionGenerator implements CRDPostProcessor {
  private final Class<? extends HasMetadata> kind;

  private DefinitionGenerator(Class<? extends HasMetadata> kind) {
    this.kind = kind;
  }

  static String yaml(Class<? extends HasMetadata> kind, Path scratch) throws IOException {
    new CRDGenerator()
        .inOutputDir(scratch.toFile())
        .customResourceClasses(List.of(kind))
        .withPostProcessor(new DefinitionGenerator(kind))
        .generate();
    String generated =
        Files.readString(scratch.resolve(HasMetadata.getFullResourceName(kind) + "-v1.yml"));
    return "# Generated from "
        + kind.getSimpleName()
        + ".java. To update: "
        + DefinitionsTest.UPDATE_COMMAND
        + "\n"
        + generated.replaceFirst("^#.*\n", "");
  }

  @Override
  public HasMetadata process(HasMetadata crd, String crdSpecVersion) {
    CustomResourceDefinitionVersion version =
        ((CustomResourceDefinition) crd).getSpec().getVersions().getFirst();
    version.setAdditionalPrinterColumns(columns());

    JSONSchemaProps root = version.getSchema().getOpenAPIV3Schema();
    root.setDescription(description(kind));
    dropRepeatedRules(root);
    CustomResource<?, ?> blank =
        (CustomResource<?, ?>) new KubernetesSerialization().convertValue(Map.of(), kind);

    JSONSchemaProps status = root.getProperties().get("status");
    status.setDescription(description(blank.getStatus().getClass()));
    status.getProperties().get("conditions").setXKubernetesListType("map");
    status.getProperties().get("conditions").setXKubernetesListMapKeys(List.of("type"));
    if (kind == MigrationJob.class) {
      status.setDefault(JsonNodeFactory.instance.objectNode());
    }

    if (blank.getSpec() != null) {
      JSONSchemaProps spec = root.getProperties().get("spec");
      spec.setDescription(description(blank.getSpec().getClass()));
      if (spec.getRequired().isEmpty()) {
        spec.setDefault(JsonNodeFactory.instance.objectNode());
      } else {
        root.setRequired(List.of("spec"));
      }
    }
    // The chart compares this with the cluster's, since Helm does not upgrade definitions.
    crd.getMetadata().setAnnotations(Map.of("thermocline.io/digest", digest(version)));
    return crd;
  }

  /** A record component's rules come out twice, which server-side apply refuses. */
  private static void dropRepeatedRules(JSONSchemaProps schema) {
    if (schema.getXKubernetesValidations() != null) {
      schema.setXKubernetesValidations(
          schema.getXKubernetesValidations().stream().distinct().toList());
    }
    JSONSchemaProps element = schema.getItems() == null ? schema : schema.getItems().getSchema();
    element.getProperties().values().forEach(DefinitionGenerator::dropRepeatedRules);
  }

  private static String digest(CustomResourceDefinitionVersion version) {
    return UUID.nameUUIDFromBytes(new KubernetesSerialization().asJson(version).getBytes(UTF_8))
        .toString();
  }

  /** In the order declared, where the generator would sort them by path, and with Age. */
  private List<CustomResourceColumnDefinition> columns() {
    List<CustomResourceColumnDefinition> columns = new ArrayList<>();
    for (AdditionalPrinterColumn column :
        kind.getAnnotationsByType(AdditionalPrinterColumn.class)) {
      columns.add(
          column(column.name(), column.jsonPath(), column.type().getValue(), column.priority()));
    }
    columns.add(column("Age", ".metadata.creationTimestamp", "date", 0));
    columns.sort(Comparator.comparing(CustomResourceColumnDefinition::getPriority));
    return columns;
  }

  private static CustomResourceColumnDefinition column(
      String name, String path, String type, int priority) {
    return new CustomResourceColumnDefinitionBuilder()
        .withName(name)
        .withJsonPath(path)
        .withType(type)
        .withPriority(priority)
        .build();
  }

  private static String description(Class<?> type) {
    return type.getAnnotation(JsonClassDescription.class).value();
  }
}
