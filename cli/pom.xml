<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.thermocline</groupId>
    <artifactId>thermocline</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>thermocline-cli</artifactId>
  <description>The thermocline command.</description>

  <dependencies>
    <dependency>
      <groupId>io.thermocline</groupId>
      <artifactId>thermocline-csi-driver</artifactId>
    </dependency>
    <dependency>
      <groupId>io.thermocline</groupId>
      <artifactId>thermocline-operator</artifactId>
    </dependency>
    <dependency>
      <groupId>io.thermocline</groupId>
      <artifactId>thermocline-engine</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>runtime</scope>
    </dependency>
  </dependencies>
</project>
