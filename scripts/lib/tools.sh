# shellcheck shell=bash
# Installs what the checks and benchmarks need into one folder, once. Needs build.sh.

TOOLS=${IPDS_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/ipds}
# For JVMs that live for seconds and share few cores, where an optimising compiler would only slow them.
BRIEF_JVM_OPTIONS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
export MAVEN_OPTS=${MAVEN_OPTS:-$BRIEF_JVM_OPTIONS}

# python_env NAME REQUIREMENTS: prints the path of a virtual environment with those packages.
python_env() {
  local folder=$TOOLS/$1
  if ! cmp -s "$2" "$folder/requirements.txt"; then
    rm -rf "$folder"
    python3 -m venv "$folder" >&2 &&
      "$folder/bin/pip" install --quiet --disable-pip-version-check -r "$2" >&2 &&
      cp "$2" "$folder/requirements.txt" || return 1
  fi
  echo "$folder"
}

# spark_home VERSION: prints the path of the Spark distribution that the pyspark package holds.
spark_home() {
  local folder=$TOOLS/spark-$1
  if [[ ! -e $folder/installed ]]; then
    rm -rf "$folder"
    # pip makes a wheel of it only to unpack it again, so the wheel is not compressed.
    python3 -m pip install --quiet --disable-pip-version-check --root-user-action=ignore \
      --config-settings=--build-option=--compression=stored \
      --no-deps --no-compile --target "$folder" "pyspark==$1" >&2 || return 1
    touch "$folder/pyspark/RELEASE" "$folder/installed"
  fi
  echo "$folder/pyspark"
}

# maven_jars NAME GROUP:ARTIFACT:VERSION...: prints the path of a folder with just those jars.
maven_jars() {
  local folder=$TOOLS/$1 artifact
  shift
  if [[ $(cat "$folder/installed" 2>/dev/null) != "$*" ]]; then
    rm -rf "$folder"
    for artifact in "$@"; do
      mvn -B -q -N -f "$ROOT/pom.xml" dependency:copy "-Dartifact=$artifact" "-DoutputDirectory=$folder" >&2 || return 1
    done
    echo "$*" >"$folder/installed"
  fi
  echo "$folder"
}
