package io.ipds;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.ipds");

  @Test
  void importsPointOneWay() {
    List<String> layers =
        List.of(
            "linalg",
            "prox",
            "solver",
            "engine",
            "problems",
            "data",
            "output",
            "job",
            "ml",
            "command");
    for (int i = 0; i < layers.size() - 1; i++) {
      noClasses()
          .that()
          .resideInAPackage("io.ipds." + layers.get(i) + "..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              layers.stream()
                  .skip(i + 1L)
                  .map(name -> "io.ipds." + name + "..")
                  .toArray(String[]::new))
          .check(CODE);
    }
  }

  @Test
  void theSolverKnowsNeitherSparkNorFiles() {
    noClasses()
        .that()
        .resideInAnyPackage("io.ipds.solver..", "io.ipds.prox..", "io.ipds.linalg..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache..", "scala..", "java.nio.file..")
        .check(CODE);
  }

  @Test
  void nothingUsesBreezeOrScalaSequences() {
    // Seq is a different type in Scala 2.12 and 2.13, so a jar that used it would run on one Spark
    // only.
    noClasses()
        .should()
        .dependOnClassesThat()
        .haveNameMatching("breeze\\..*|scala\\.collection\\.(immutable\\.)?Seq")
        .check(CODE);
  }
}
