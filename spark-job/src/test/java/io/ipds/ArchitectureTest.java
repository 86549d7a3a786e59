package io.ipds;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.ipds");

  private static final List<String> KINDS =
      List.of("learning", "program", "allocation", "clustering", "custom");

  /**
   * No layer may use a later one. Each is a package name under io.ipds, as ArchUnit matches them.
   */
  private static void assertLayers(String... layers) {
    String[] packages = Arrays.stream(layers).map(name -> "io.ipds." + name).toArray(String[]::new);
    for (int i = 0; i < packages.length - 1; i++) {
      noClasses()
          .that()
          .resideInAPackage(packages[i])
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(Arrays.copyOfRange(packages, i + 1, packages.length))
          .check(CODE);
    }
  }

  @Test
  void importsPointOneWayAndTheSharedPackagesKnowNoKindOfProblem() {
    for (String kind : KINDS) {
      assertLayers(
          "linalg..",
          "prox..",
          "solver..",
          "engine..",
          "data..",
          "problems",
          "output..",
          "job..",
          "problems." + kind + "..",
          "ml..",
          "command..");
    }
  }

  @Test
  void noKindOfProblemKnowsAnother() {
    slices().matching("io.ipds.problems.(*)..").should().notDependOnEachOther().check(CODE);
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

  /** Public for users, or because another public class names them in its signatures. */
  private static final String PUBLIC_REGARDLESS =
      "io\\.ipds\\.(ml\\..*|command\\.(Main|ProblemTypes|PythonBridge|PythonWorker|BackgroundCall)|engine\\.Merging|solver\\.outer\\.(Iterate|Schedule)|problems\\.learning\\.(loss\\.LabelCoding|solve\\.LocalModel)|problems\\.custom\\.(Component|Constraint|Objective|Result|Sampler|(Saddle|Constrained|Sampled|Custom)?Problem))";

  @Test
  void aClassIsPublicOnlyIfAnotherPackageNeedsIt() {
    assertEquals(
        List.of(),
        CODE.stream()
            .filter(
                type ->
                    type.isTopLevelClass()
                        && type.getModifiers().contains(JavaModifier.PUBLIC)
                        && !type.getName().matches(PUBLIC_REGARDLESS))
            .filter(
                type ->
                    CODE.stream()
                        .filter(
                            part ->
                                part.equals(type)
                                    || part.getName().startsWith(type.getName() + "$"))
                        .flatMap(part -> part.getDirectDependenciesToSelf().stream())
                        .allMatch(
                            use ->
                                use.getOriginClass()
                                    .getPackageName()
                                    .equals(type.getPackageName())))
            .map(JavaClass::getName)
            .toList());
  }

  /** Each package under {@code parent} must be listed, and may use only those before it. */
  private static void assertAllInOrder(String parent, String... children) {
    String[] layers = Arrays.stream(children).map(name -> parent + name).toArray(String[]::new);
    assertEquals(
        Arrays.stream(layers).map(name -> "io.ipds." + name).collect(Collectors.toSet()),
        CODE.stream()
            .map(JavaClass::getPackageName)
            .filter(name -> name.startsWith("io.ipds." + parent))
            .collect(Collectors.toSet()));
    assertLayers(layers);
  }

  @Test
  void learningsPackagesPointOneWay() {
    assertAllInOrder(
        "problems.learning",
        ".loss",
        ".features",
        ".rows",
        ".evaluation",
        ".pass",
        ".risk",
        ".conflict",
        ".spec",
        ".rates",
        ".model",
        ".export",
        ".problem",
        ".certify",
        ".groups",
        ".risk.methods",
        ".rates.search",
        ".solve",
        ".terms",
        ".drift",
        ".load",
        ".inference",
        ".monitor",
        ".report",
        ".starter",
        "");
  }

  @Test
  void programsPackagesPointOneWay() {
    assertAllInOrder("problems.program", ".model", ".read", ".interior", ".workingset", "");
  }

  @Test
  void allocationsPackagesPointOneWay() {
    assertAllInOrder("problems.allocation", ".table", ".limits", ".solve", "");
  }

  @Test
  void theDriverKnowsNoMethod() {
    assertAllInOrder("solver", "", ".conflict", ".inner", ".outer");
  }

  @Test
  void aPackageHasFewEnoughClassesToTakeInAtOnce() {
    Map<String, Long> sizes =
        CODE.stream()
            .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
            .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
    // The supported API holds custom's classes in place.
    sizes.remove("io.ipds.problems.custom");
    sizes.values().removeIf(size -> size <= 25);
    assertEquals(Map.of(), sizes);
  }
}
