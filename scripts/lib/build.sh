# shellcheck shell=bash
# Builds the jars when a source is newer than they are, and says how to run them.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
JAVA=${JAVA_HOME:+$JAVA_HOME/bin/}java
TARGET=$ROOT/local-runner/target
ARCHIVE=$TARGET/classes.jsa
JVM_OPTIONS=("@$ROOT/conf/jvm.options")
if [[ -n ${IPDS_MEMORY:-} ]]; then JVM_OPTIONS+=("-Xmx$IPDS_MEMORY"); fi
# netlib's native bridge prints an error where the machine has no such library to load.
for library in blas lapack; do
  if [[ -x /sbin/ldconfig && -z ${LD_LIBRARY_PATH:-} && $(/sbin/ldconfig -p) != *"lib$library.so.3"* ]]; then
    JVM_OPTIONS+=("-Ddev.ludovic.netlib.$library.allowNative=false")
  fi
done
# Java names files in the locale's encoding, and the bare C locale has no accents.
if [[ ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} =~ ^(C|POSIX)$ ]]; then export LC_ALL=C.UTF-8; fi
export SPARK_LOCAL_IP=${SPARK_LOCAL_IP:-127.0.0.1}

runner_classpath() {
  echo "$TARGET/ipds-local-runner.jar:$(<"$TARGET/classpath")"
}

is_stale() {
  [[ ! -e $TARGET/built || ! -e $ROOT/spark-job/target/ipds-spark-job.jar ]] ||
    [[ -n $(find "$ROOT/pom.xml" "$ROOT"/*/pom.xml "$ROOT"/*/src/main "$ROOT"/*/target/*.jar \
      -newer "$TARGET/built" -print -quit) ]]
}

# Records the classes that a run loads, which nearly halves the start-up. Java runs without it too.
archive_classes() {
  local scratch
  scratch=$(mktemp -d)
  rm -f "$ARCHIVE"
  "$JAVA" "${JVM_OPTIONS[@]}" "-XX:ArchiveClassesAtExit=$ARCHIVE" -cp "$(runner_classpath)" \
    io.ipds.local.ArchiveRun "$ROOT/conf/examples" "$scratch" >/dev/null 2>&1 || true
  rm -rf "$scratch"
}

build() {
  local log
  if ! command -v mvn >/dev/null; then
    echo "ipds: building needs Maven and JDK 17 or later; install them and run this again" >&2
    exit 1
  fi
  echo "Building IPDS; the first time, Maven also fetches Spark ..." >&2
  if ! log=$(cd "$ROOT" && mvn -B -q -Dmaven.test.skip "$@" package 2>&1); then
    echo "$log" >&2
    exit 1
  fi
  archive_classes
  touch "$TARGET/built"
}

# Builds the Java side of the benchmarks and of the cluster check too.
ensure_scripts_built() {
  local jar=$ROOT/scripts/java/target/ipds-scripts.jar
  if [[ ! -e $jar || -n $(find "$ROOT/scripts/java/src" "$ROOT/scripts/java/pom.xml" -newer "$jar" -print -quit) ]]; then
    build -Pscripts
  fi
  ensure_built
}

ensure_built() {
  is_stale || return 0
  mkdir -p "$TARGET"
  (
    # Of two commands started together, one builds and the other waits.
    if command -v flock >/dev/null; then flock 9; fi
    if is_stale; then build; fi
  ) 9>"$TARGET/build.lock"
}
