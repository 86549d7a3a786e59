# shellcheck shell=bash
# The scenarios of scripts/cluster/check. Needs services.sh.

PASSED=0
# Gives the worst-group example a multiplier for each row.
KL='objective={type = kl, penalty = 1, by = []}'

pass() {
  PASSED=$((PASSED + 1))
  echo "ok    $* (at $SECONDS s)"
}

# The examples, with the rows repeated until they fill several blocks, here and on HDFS.
# The jar is used from a copy, outside the checkout.
stage_files() {
  local table copy file
  cp "$ROOT/spark-job/target/ipds-spark-job.jar" "$WORK/ipds.jar"
  cp -r "$ROOT/conf/examples" "$WORK/jobs"
  for table in loans deliveries; do
    for _ in 1 2 3 4 5; do tail -n +2 "$ROOT/conf/examples/data/$table.csv"; done >>"$WORK/jobs/data/$table.csv"
  done
  for copy in {1..40}; do
    tail -n +2 "$ROOT/conf/examples/data/offers.csv" | sed "s/^/$copy/; s/\$/$copy/"
  done >>"$WORK/jobs/data/offers.csv"
  for file in "$WORK"/jobs/*.conf "$WORK"/jobs/data/*; do hdfs CREATE "${file#"$WORK"}" --upload-file "$file"; done
}

# The first value of a field in the JSON on standard input.
field() {
  awk -F ' : ' -v name="\"$1\"" '!found && $1 ~ name { gsub(/[",]/, "", $2); print $2; found = 1 }'
}

holds() {
  awk "BEGIN { exit !($1) }"
}

# reference NAME JOB [OPTIONS...]: solves locally, once.
reference() {
  local name=$1 job=$2
  shift 2
  [[ -e $WORK/local/$name ]] || IPDS_JAVA_OPTS=$LOCAL_JVM_OPTIONS "$ROOT/scripts/ipds" solve "$WORK/jobs/$job.conf" \
    --output "$WORK/local/$name" --set data.partitions=2 "$@" >"$WORK/last.log" 2>&1 || fail "the local run of $name"
}
LOCAL_JVM_OPTIONS=-XX:TieredStopAtLevel=1

# arguments OUTPUT JOB: leaves the words that solve a job from HDFS to HDFS in WORDS.
arguments() {
  WORDS=("$WORK/ipds.jar" solve "$HDFS/jobs/$2.conf" --output "$HDFS/out/$1"
    --set solver.placement=executors --set data.partitions=2)
}

submit() {
  "$SPARK_HOME/bin/spark-submit" "$@" >"$WORK/last.log" 2>&1 || fail "spark-submit $*"
}

# Records the classes that a driver loads. Later drivers and executors start from them in two thirds of the time.
archive_spark_classes() {
  arguments archived worst-group
  submit --driver-java-options "$SPARK_JVM_OPTIONS -XX:ArchiveClassesAtExit=$WORK/spark.jsa" \
    --conf spark.serializer=org.apache.spark.serializer.KryoSerializer "${WORDS[@]}" --set "$KL"
  write_settings "$BRIEF_JVM_OPTIONS -XX:SharedArchiveFile=$WORK/spark.jsa"
}

# same_optimum OUTPUT REFERENCE
same_optimum() {
  local result found expected
  result=$(hdfs OPEN "/out/$1/result.json") || fail "$1 has no result"
  found=$(field objective <<<"$result")
  expected=$(field objective <"$WORK/local/$2/result.json")
  [[ $(field status <<<"$result") == optimal && $(field rounds <<<"$result") -gt 0 ]] || fail "$1 is not optimal on executors"
  holds "(($found) / ($expected) - 1) ^ 2 < 4e-12" || fail "$1 has objective $found, not $expected"
}

check_kinds() {
  local job
  for job in parity cvar portfolio; do
    reference "$job" "$job"
    arguments "$job" "$job"
    submit --conf spark.serializer=org.apache.spark.serializer.KryoSerializer "${WORDS[@]}"
    same_optimum "$job" "$job"
    pass "$job gives the local optimum on the cluster, from HDFS to HDFS"
  done
}

# Parquet on a mounted disk is read with no query, and row multipliers are written with none.
# Both lean on classes that differ between Spark's versions.
check_parquet() {
  local name=parquet-$SPARK_SCALA_VERSION
  local keys=(--set "data.path=file://$WORK/scored" --set "$KL")
  reference parity parity
  [[ -e $WORK/scored ]] || IPDS_JAVA_OPTS=$LOCAL_JVM_OPTIONS "$ROOT/scripts/ipds" predict "$WORK/local/parity" \
    --input "$WORK/jobs/data/loans.csv" --output "$WORK/scored" >"$WORK/last.log" 2>&1 || fail "predict"
  reference parquet worst-group "${keys[@]}"
  arguments "$name" worst-group
  submit --conf spark.serializer=org.apache.spark.serializer.KryoSerializer "${WORDS[@]}" "${keys[@]}"
  same_optimum "$name" parquet
  [[ $(hdfs OPEN "/out/$name/multipliers/part-00001.snappy.parquet" | tail -c 4) == PAR1 ]] || fail "$name has no multipliers"
  pass "a Parquet folder gives the local optimum, and its multipliers are written"

  keys=(--set "data.path=file://$WORK/scored" --set maximize=probability --set each=null --set shares=fractional
    --set 'constraints=[{sum = income, by = [region], at-most = 5000}]')
  reference loans offers "${keys[@]}"
  arguments "loans-$name" offers
  submit --conf spark.serializer=org.apache.spark.serializer.KryoSerializer "${WORDS[@]}" "${keys[@]}"
  same_optimum "loans-$name" loans
  [[ $(hdfs OPEN "/out/loans-$name/allocation/part-000000.snappy.parquet" | tail -c 4) == PAR1 ]] || fail "$name has no allocation"
  pass "an allocation of its rows gives the local optimum, and is written as Parquet"
}

# With a few kilobytes for its cache, Spark must keep the blocks and the multipliers on disk.
check_spill() {
  reference cvar cvar
  LOCAL_JVM_OPTIONS+=" -Xmx1g -Dspark.memory.fraction=0.0001" reference spilled cvar --set solver.placement=executors --verbose
  grep -q 'Persisting block rdd_.* to disk instead' "$WORK/last.log" || fail "nothing spilled"
  cmp -s "$WORK"/local/{cvar,spilled}/model.json || fail "the spilled run has another model"
  pass "data that spills to disk gives the same bits"
}

check_cluster_mode() {
  reference parity parity
  arguments deployed parity
  submit --deploy-mode cluster --conf spark.standalone.submit.waitAppCompletion=true "${WORDS[@]}"
  same_optimum deployed parity
  pass "parity gives the local optimum in cluster deploy mode"
}

# A task that runs twice, or an executor that comes late, must change no bit.
check_elastic() {
  local setting options=()
  for setting in dynamicAllocation.{enabled=true,shuffleTracking.enabled=true,maxExecutors=2,executorIdleTimeout=1s} \
    speculation{=true,.quantile=0.1,.multiplier=0,.minTaskRuntime=1ms,.interval=10ms,.efficiency.enabled=false} \
    scheduler.minRegisteredResourcesRatio=0; do
    options+=(--conf "spark.$setting")
  done
  reference kl worst-group --set "$KL"
  arguments elastic worst-group
  submit "${options[@]}" "${WORDS[@]}" --set "$KL" --verbose
  grep -q 'as speculatable' "$WORK/last.log" || fail "no task was marked for speculation"
  grep -q 'Requesting .* new executor' "$WORK/last.log" || fail "no executor was asked for"
  hdfs OPEN /out/elastic/model.json | cmp -s - "$WORK/local/kl/model.json" || fail "the elastic run has another model"
  pass "dynamic allocation and speculation give the same bits"
}

# Each process has a working folder of its own, as each machine has a disk.
check_unshared_disk() {
  ! "$SPARK_HOME/bin/spark-submit" "$WORK/ipds.jar" solve "$HDFS/jobs/cvar.conf" --output file:/proc/self/cwd/unshared \
    >"$WORK/last.log" 2>&1 || fail "an output that executors cannot see was accepted"
  grep -q 'refused: --output: the executors' "$WORK/last.log" || fail "the unshared disk failed for another reason"
  pass "an output on a disk that the executors do not share is refused"
}

check_old_spark() {
  start_spark 3.5.10 2.12
  reference parity parity
  arguments old parity
  # With more partitions than cores, tasks are bundled through classes that differ between versions.
  submit "${WORDS[@]}" --set data.partitions=7
  same_optimum old parity
  [[ $(hdfs OPEN /out/old/result.json | field spark) == 3.5.10 ]] || fail "the run was not on Spark 3.5"
  pass "parity gives the local optimum on Spark 3.5"
  check_parquet
}

# Starts WORDS in the background, with the driver's process id in DRIVER.
launch() {
  : >"$WORK/last.log"
  "$SPARK_HOME/bin/spark-submit" "${WORDS[@]}" "$@" >>"$WORK/last.log" 2>&1 &
  DRIVER=$!
  SERVICES+=("$DRIVER")
}

# stop_driver_when WHAT COMMAND...: leaves the driver stopped once the command succeeds. The driver runs
# only between two looks, so that a slow look on a busy machine does not miss the moment.
stop_driver_when() {
  await "$1" step_driver "${@:2}"
}

step_driver() {
  kill -STOP "$DRIVER"
  "$@" || { kill -CONT "$DRIVER" && false; }
}

# kill_executor NAME JOB ITERATION [OPTIONS...]
kill_executor() {
  local name=$1 job=$2 iteration=$3 answer=model.json executor
  [[ $job != offers ]] || answer=allocation.csv
  shift 3
  reference "$name" "$job" "$@"
  arguments "killed-$name" "$job"
  launch "$@"
  await "iteration $iteration" grep -q "^iteration $iteration " "$WORK/last.log"
  kill -STOP "$DRIVER"
  ! grep -q "^iteration $(field iterations <"$WORK/local/$name/result.json") " "$WORK/last.log" || fail "$name ended before the kill"
  executor=$(pgrep -n -P "${WORKERS[0]}" -f CoarseGrainedExecutorBackend) || fail "the first worker has no executor"
  kill -KILL "$executor"
  kill -CONT "$DRIVER"
  wait "$DRIVER" || fail "$name did not survive its executor"
  hdfs OPEN "/out/killed-$name/$answer" | cmp -s - "$WORK/local/$name/$answer" || fail "$name has another $answer"
  pass "$name gives the same bits after an executor is killed"
}

check_executor_kills() {
  kill_executor worst-group worst-group 1
  kill_executor randomized parity 1 --set solver.method=randomized --set solver.stripes=2 --set solver.tolerance=1e-4
  kill_executor cvar cvar 8
  kill_executor offers offers 0
}

has_marker() {
  hdfs GETFILESTATUS "/out/.$1.ipds/staged/_SUCCESS" --output /dev/null ||
    hdfs GETFILESTATUS "/out/$1/_SUCCESS" --output /dev/null
}

has_staged_model() {
  hdfs GETFILESTATUS "/out/.$1.ipds/staged/model.json" --output /dev/null || has_marker "$1"
}

has_iterated() {
  grep -q '^iteration 10 ' "$WORK/last.log"
}

# kill_driver WHEN TEST: kills the driver once TEST succeeds on its output's name, and runs it again.
# A kill that comes after the run has finished tests nothing, so it gets three tries.
kill_driver() {
  local name try passes fresh
  for try in 1 2 3; do
    name=$1-$try
    arguments "$name" cvar
    launch --set solver.checkpoint-interval=0
    await "iteration 10" has_iterated
    stop_driver_when "the moment to kill the driver" "$2" "$name"
    kill -KILL "$DRIVER" 2>/dev/null || true
    wait "$DRIVER" 2>/dev/null || true
    has_marker "$name" || break
    ((try < 3)) || fail "the driver finished before it was killed $1"
  done
  ! hdfs GETFILESTATUS "/out/$name" >/dev/null || fail "the driver killed $name left an output"
  submit "${WORDS[@]}"
  same_optimum "$name" cvar
  passes=$(hdfs OPEN "/out/$name/result.json" | field passes)
  fresh=$(field passes <"$WORK/local/cvar/result.json")
  holds "$passes < $fresh" || fail "the rerun took $passes passes, and a fresh start $fresh"
  pass "a driver killed $1 leaves no output, and resumes in $passes passes against $fresh"
}

check_driver_kills() {
  reference cvar cvar
  kill_driver mid-solve has_iterated
  kill_driver while-writing has_staged_model
}

check_airflow_dag() {
  local airflow nightly=$WORK/nightly day
  airflow=$(python_env airflow "$HERE/requirements.txt")/bin/airflow
  export AIRFLOW_HOME=$WORK/airflow AIRFLOW__CORE__DAGS_FOLDER=$ROOT/conf/airflow AIRFLOW__CORE__LOAD_EXAMPLES=False
  export AIRFLOW_CONN_SPARK_IPDS="{\"conn_type\": \"spark\", \"host\": \"${MASTER%:*}\", \"port\": ${MASTER##*:}}"
  export IPDS_ROOT=file://$nightly IPDS_JAR=$WORK/ipds.jar IPDS_JOB=$WORK/jobs/parity.conf PYTHONDONTWRITEBYTECODE=1
  export PATH=$SPARK_HOME/bin:$PATH
  for day in 1 2 3 4 5; do
    mkdir -p "$nightly/data/2026-03-0$day"
    head -n $((2700 + 100 * day)) "$ROOT/conf/examples/data/loans.csv" >"$nightly/data/2026-03-0$day/loans.csv"
  done
  "${airflow%/*}/python" "$HERE/timetable.py" "$ROOT/conf/airflow/ipds_nightly.py" >"$WORK/last.log" 2>&1 || fail "the DAG's timetable"
  pass "a scheduled run, and one with no date, read the day that has ended"
  "$airflow" db migrate >"$WORK/last.log" 2>&1 || fail "airflow db migrate"
  for day in 1 2; do
    "$airflow" dags test ipds_nightly "2026-03-0$day" >"$WORK/last.log" 2>&1 || fail "the DAG on day $day"
    cmp -s "$nightly"/{runs,published}/"2026-03-0$day/model.json" || fail "day $day published nothing"
  done
  [[ $(field warm-start <"$nightly/runs/2026-03-02/result.json") == */runs/2026-03-01 ]] || fail "day 2 was not warm-started"
  [[ $(field path <"$nightly/evaluations/2026-03-02/result.json") == */data/2026-03-01 ]] || fail "day 2 was not evaluated on day 1"
  pass "the DAG publishes two days, the second from a warm start and after a check on the first"
  mkdir -p "$nightly/holdout/2026-03-05"
  awk -F , -v OFS=, '$6 == "female" { $1 /= 10 } 1' "$ROOT/conf/examples/data/loans.csv" >"$nightly/holdout/2026-03-05/loans.csv"
  ! "$airflow" dags test ipds_nightly 2026-03-05 >"$WORK/last.log" 2>&1 || fail "a model that misses a constraint passed"
  grep -q 'holdout/2026-03-05 is missed' "$WORK/last.log" || fail "the gate failed for another reason"
  ! grep -qi 'up_for_retry' "$WORK/last.log" || fail "the gate was retried"
  [[ ! -e $nightly/published/2026-03-05 ]] || fail "a model that misses a constraint was published"
  pass "a model that misses a constraint on the held-out rows fails without retries, and is not published"
  IPDS_JOB=$WORK/jobs/rates.conf "$airflow" dags test ipds_nightly 2026-03-04 >"$WORK/last.log" 2>&1 || fail "the DAG under rates"
  [[ $(field status <"$nightly/runs/2026-03-04/result.json") == feasible && -e $nightly/published/2026-03-04/model.json ]] ||
    fail "a feasible model was not published"
  pass "the DAG publishes a model that is feasible under rate constraints"
  ! IPDS_JOB=$WORK/jobs/infeasible.conf "$airflow" dags test ipds_nightly 2026-03-03 >"$WORK/last.log" 2>&1 || fail "an infeasible job passed"
  grep -q 'the result is infeasible' "$WORK/last.log" || fail "the infeasible job failed for another reason"
  ! grep -qi 'up_for_retry' "$WORK/last.log" || fail "the infeasible job was retried"
  [[ ! -e $nightly/published/2026-03-03 ]] || fail "an infeasible job published a model"
  pass "an infeasible job fails without retries, and publishes nothing"
}

# A project of its own builds the library example against the installed artifact.
check_library() {
  local project=$WORK/project jar=$ROOT/spark-job/target/ipds-spark-job.jar
  mkdir -p "$project/src/main/java"
  cp "$ROOT/conf/examples/library/pom.xml" "$project"
  sed 's/^package .*/package depot;/' "$ROOT/local-runner/src/main/java/io/ipds/examples/FairDepot.java" >"$project/src/main/java/FairDepot.java"
  {
    mvn -B -q -f "$ROOT/pom.xml" -N install &&
      mvn -B -q -f "$project/pom.xml" org.apache.maven.plugins:maven-install-plugin:3.1.4:install-file \
        "-Dfile=$jar" "-DpomFile=$ROOT/spark-job/target/reduced-pom.xml" package
  } >"$WORK/last.log" 2>&1 || fail "the separate project does not build"
  reference custom custom
  arguments library custom
  submit --jars "$project/target/depot-1.jar" "${WORDS[@]}" --set class=depot.FairDepot
  same_optimum library custom
  pass "a separate Maven project compiles the library example, and the cluster runs it"
}
