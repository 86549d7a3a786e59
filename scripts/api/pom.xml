<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.ipds</groupId>
    <artifactId>ipds</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>ipds-api-check</artifactId>
  <packaging>pom</packaging>
  <description>Compares the supported API with that of the release built in the folder "released"</description>

  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-mllib_2.13</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>com.github.siom79.japicmp</groupId>
        <artifactId>japicmp-maven-plugin</artifactId>
        <version>0.27.0</version>
        <configuration>
          <oldVersions>
            <configurationFile><path>${released}/spark-job/target/ipds-spark-job.jar</path></configurationFile>
            <configurationFile><path>${released}/local-runner/target/ipds-local-runner.jar</path></configurationFile>
          </oldVersions>
          <newVersions>
            <configurationFile><path>${project.basedir}/../../spark-job/target/ipds-spark-job.jar</path></configurationFile>
            <configurationFile><path>${project.basedir}/../../local-runner/target/ipds-local-runner.jar</path></configurationFile>
          </newVersions>
          <parameter>
            <skipPomModules>false</skipPomModules>
            <onlyModified>true</onlyModified>
            <ignoreMissingClassesByRegularExpressions>
              <ignoreMissingClassesByRegularExpression>io.ipds.shaded.*</ignoreMissingClassesByRegularExpression>
            </ignoreMissingClassesByRegularExpressions>
            <breakBuildOnBinaryIncompatibleModifications>true</breakBuildOnBinaryIncompatibleModifications>
            <breakBuildOnSourceIncompatibleModifications>true</breakBuildOnSourceIncompatibleModifications>
            <!-- The classes that docs/library.md lists. -->
            <includes>
              <include>io.ipds.command.Main</include>
              <include>io.ipds.local.LocalRunner</include>
              <include>io.ipds.ml</include>
              <include>io.ipds.problems.ConstraintValue</include>
              <include>io.ipds.problems.custom.Component</include>
              <include>io.ipds.problems.custom.ConstrainedProblem</include>
              <include>io.ipds.problems.custom.Constraint</include>
              <include>io.ipds.problems.custom.CustomProblem</include>
              <include>io.ipds.problems.custom.Objective</include>
              <include>io.ipds.problems.custom.Problem</include>
              <include>io.ipds.problems.custom.Result</include>
              <include>io.ipds.problems.custom.SaddleProblem</include>
              <include>io.ipds.problems.custom.SampledProblem</include>
              <include>io.ipds.problems.custom.Sampler</include>
              <include>io.ipds.problems.learning.GroupReport</include>
              <include>io.ipds.prox.Distance</include>
              <include>io.ipds.prox.Domain</include>
              <include>io.ipds.prox.Penalty</include>
              <include>io.ipds.solver.Listener</include>
              <include>io.ipds.solver.Progress</include>
              <include>io.ipds.solver.Refusal</include>
              <include>io.ipds.solver.Settings</include>
              <include>io.ipds.solver.Status</include>
            </includes>
            <!-- Members whose arguments were never part of the supported API. -->
            <excludes>
              <exclude>io.ipds.problems.custom.Problem#prepare(io.ipds.solver.Run)</exclude>
              <exclude>io.ipds.problems.learning.GroupReport#of(io.ipds.problems.learning.TrainingSet,io.ipds.problems.learning.LearningSpec,double[])</exclude>
            </excludes>
          </parameter>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
