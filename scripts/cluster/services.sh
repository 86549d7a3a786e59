# shellcheck shell=bash
# Starts HDFS, YARN, a mock of S3 and a standalone Spark cluster on 127.0.0.1, and ends what it started.
# Needs build.sh, tools.sh, and a scratch folder in WORK.

SERVICES=()
WORKERS=()
HDFS_USER=$(id -un)
export SPARK_LAUNCHER_OPTS=$BRIEF_JVM_OPTIONS

fail() {
  echo "FAIL  $*" >&2
  tail -n 25 "$WORK/last.log" >&2
  exit 1
}

# await WHAT COMMAND...: waits up to three minutes for the command to succeed.
await() {
  local what=$1 deadline=$((SECONDS + 180))
  shift
  until "$@" 2>/dev/null; do
    ((SECONDS < deadline)) || fail "timed out waiting for $what"
    sleep 0.03
  done
}

# The id of a process that has ended may be another's by now.
end_service() {
  if grep -qx "$1" <<<"$(pgrep -P $$)"; then end_tree "$1"; fi
}

end_tree() {
  local children child
  children=$(pgrep -P "$1" || true)
  kill -KILL "$1" 2>/dev/null || true
  for child in $children; do end_tree "$child"; done
}

stop_services() {
  local pid
  for pid in ${SERVICES[@]+"${SERVICES[@]}"}; do end_service "$pid"; done
}

# service LOG COMMAND...: leaves the process id in STARTED.
service() {
  local log=$1
  shift
  : >"$log"
  "$@" >>"$log" 2>&1 &
  STARTED=$!
  disown "$STARTED"
  SERVICES+=("$STARTED")
}

start_hdfs() {
  local target=$ROOT/scripts/java/target rpc http
  mkdir -p "$WORK/hdfs"
  # shellcheck disable=SC2086 # BRIEF_JVM_OPTIONS is a list of options.
  service "$WORK/hdfs.log" "$JAVA" $BRIEF_JVM_OPTIONS -cp "$target/ipds-scripts.jar:$(<"$target/classpath")" \
    io.ipds.scripts.LocalHdfs "$WORK/hdfs"
  await HDFS test -e "$WORK/hdfs/ports"
  read -r rpc http <"$WORK/hdfs/ports"
  export HDFS=hdfs://127.0.0.1:$rpc
  WEBHDFS=http://127.0.0.1:$http/webhdfs/v1
}

start_yarn() {
  local target=$ROOT/scripts/java/target
  mkdir -p "$WORK/yarn"
  # shellcheck disable=SC2086 # BRIEF_JVM_OPTIONS is a list of options.
  JAVA_HOME=$(dirname "$(dirname "$(readlink -f "$(command -v "$JAVA")")")") service "$WORK/yarn.log" \
    "$JAVA" $BRIEF_JVM_OPTIONS --add-opens=java.base/java.lang=ALL-UNNAMED -cp "$target/ipds-scripts.jar:$(<"$target/classpath")" \
    io.ipds.scripts.LocalYarn "$WORK/yarn" "$HDFS"
  await YARN test -e "$WORK/yarn/yarn-site.xml"
}

# A mock of S3, with its address in S3. No client may look for credentials anywhere else.
start_s3() {
  export AWS_EC2_METADATA_DISABLED=true
  service "$WORK/s3.log" "$(python_env s3 "$HERE/s3-requirements.txt")/bin/moto_server" --host 127.0.0.1 --port 0
  await S3 grep -q 'Running on' "$WORK/s3.log"
  S3=$(grep -o -m 1 'http://127.0.0.1:[0-9]*' "$WORK/s3.log")
  export S3
}

# hdfs OPERATION PATH [CURL OPTIONS...]
hdfs() {
  local operation=$1 path=$2
  shift 2
  curl --silent --fail --location --noproxy '*' "$@" "$WEBHDFS$path?op=$operation&user.name=$HDFS_USER"
}

# start_spark VERSION SCALA: a master and two workers, in place of any earlier ones.
start_spark() {
  local pid worker class
  for pid in ${WORKERS[@]+"${WORKERS[@]}"} ${MASTER_PID:-}; do end_service "$pid"; done
  SPARK_HOME=$(spark_home "$1")
  export SPARK_HOME SPARK_SCALA_VERSION=$2 SPARK_DAEMON_JAVA_OPTS="$BRIEF_JVM_OPTIONS -Dspark.master.rest.enabled=false"
  class=$SPARK_HOME/bin/spark-class
  service "$WORK/master.log" "$class" org.apache.spark.deploy.master.Master --host 127.0.0.1 --port 0 --webui-port 0
  MASTER_PID=$STARTED
  await "the master" grep -q 'Starting Spark master at' "$WORK/master.log"
  MASTER=$(grep -o -m 1 'spark://127.0.0.1:[0-9]*' "$WORK/master.log")
  WORKERS=()
  for worker in 1 2; do
    service "$WORK/worker-$worker.log" "$class" org.apache.spark.deploy.worker.Worker --host 127.0.0.1 \
      --webui-port 0 --cores 2 --memory 3g --work-dir "$WORK/worker-$1-$worker" "$MASTER"
    WORKERS+=("$STARTED")
  done
  for worker in 1 2; do await "worker $worker" grep -q 'Successfully registered' "$WORK/worker-$worker.log"; done
  write_settings "$BRIEF_JVM_OPTIONS"
}

# write_settings JVM_OPTIONS: the settings that users are given, with this machine's master and sizes.
# Spark's jars lead the class path, as an archive of their classes is used only then.
write_settings() {
  SPARK_JVM_OPTIONS="$1 -Ddev.ludovic.netlib.blas.allowNative=false -Ddev.ludovic.netlib.lapack.allowNative=false"
  export SPARK_CONF_DIR=$WORK/conf
  mkdir -p "$SPARK_CONF_DIR"
  cat "$ROOT/conf/spark/standalone.conf" - >"$SPARK_CONF_DIR/spark-defaults.conf" <<SETTINGS
spark.master $MASTER
spark.driver.host 127.0.0.1
spark.driver.memory 1g
spark.executor.memory 1g
spark.executor.cores 1
spark.cores.max 2
spark.scheduler.minRegisteredResourcesRatio 1
spark.ui.enabled false
spark.local.dir $WORK/spill
spark.driver.extraJavaOptions $SPARK_JVM_OPTIONS
spark.executor.extraJavaOptions $SPARK_JVM_OPTIONS
spark.driver.extraClassPath $SPARK_HOME/jars/*
spark.executor.extraClassPath $SPARK_HOME/jars/*
SETTINGS
}
