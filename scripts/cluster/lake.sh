# shellcheck shell=bash
# The scenarios of scripts/cluster/check on an object store, a Delta table and YARN. Needs scenarios.sh.

# s3 PATH [CURL OPTIONS...]
s3() {
  local path=$1
  shift
  curl --silent --fail --noproxy '*' --aws-sigv4 aws:amz:us-east-1:s3 --user dummy:dummy "$@" "$S3/$path"
}

# s3_parts PREFIX: how many parts of multipliers the bucket of models has there.
s3_parts() {
  s3 "models?prefix=$1multipliers/part-" | awk -F '<Key>' '{ count += NF ? NF - 1 : 0 } END { print count }'
}

has_staged_parts() {
  (($(s3_parts ..ipds/staged/) > 0))
}

# True once some parts have been copied into the output and deleted where they were staged.
is_half_moved() {
  (($(s3_parts "") > 0 && $(s3_parts ..ipds/staged/) < $1))
}

# The output is a whole bucket. S3A deletes the sources of a rename a page at a time, here of two.
check_s3() {
  local parts=40 setting options
  start_s3
  options=(--master 'local[2]' --driver-class-path "$SPARK_HOME/jars/*:$(maven_jars s3a org.apache.hadoop:hadoop-aws:3.5.0 \
    software.amazon.awssdk:bundle:2.35.4 software.amazon.s3.analyticsaccelerator:analyticsaccelerator-s3:1.3.1)/*")
  for setting in "endpoint=$S3" endpoint.region=us-east-1 path.style.access=true access.key=dummy secret.key=dummy \
    aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider bulk.delete.page.size=2; do
    options+=(--conf "spark.hadoop.fs.s3a.$setting")
  done
  s3 '{lake,models}' --request PUT >/dev/null || fail "the mock made no buckets"
  s3 lake/data/loans.csv --upload-file "$WORK/jobs/data/loans.csv"
  s3 lake/job.conf --upload-file "$WORK/jobs/worst-group.conf"
  WORDS=("${options[@]}" "$WORK/ipds.jar" solve s3a://lake/job.conf --output s3a://models/ --set "$KL"
    --set "data.partitions=$parts" --set solver.placement=executors --set solver.tolerance=1e-3)
  launch
  await "the first iteration" grep -q '^iteration ' "$WORK/last.log"
  await "the staged parts" has_staged_parts
  stop_driver_when "the commit" is_half_moved "$parts"
  kill -KILL "$DRIVER"
  wait "$DRIVER" 2>/dev/null || true
  ! s3 models/_SUCCESS >/dev/null || fail "the commit ended before the kill"
  submit "${WORDS[@]}"
  grep -q 'already holds' "$WORK/last.log" || fail "the rerun did not finish the commit"
  (($(s3_parts "") == parts)) || fail "$(s3_parts "") of $parts parts are left"
  submit "${options[@]}" "$WORK/ipds.jar" verify s3a://models/
  pass "a commit to S3 that is killed half way is finished with every part, and verifies"
  submit "${options[@]}" "$WORK/ipds.jar" predict s3a://models/ --input s3a://lake/data --output s3a://lake/scored.csv
  (($(s3 lake/scored.csv | wc -l) == $(wc -l <"$WORK/jobs/data/loans.csv"))) || fail "predict lost rows on S3"
  pass "predict reads and writes S3"
}

# This runs on Spark 3.5, with the Delta release for it. The deleted rows stay in their file.
check_delta() {
  local home options
  home=$(spark_home 3.5.10)
  options=(--master 'local[2]' --driver-class-path "$(maven_jars delta io.delta:delta-{spark_2.12,storage}:3.3.2)/*" --driver-java-options "$BRIEF_JVM_OPTIONS"
    --conf spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension --conf spark.databricks.delta.snapshotPartitions=1
    --conf spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog --conf spark.sql.shuffle.partitions=1)
  SPARK_HOME=$home SPARK_SCALA_VERSION=2.12 submit "${options[@]}" "$HERE/delta_table.py" "$WORK/jobs/data/loans.csv" "$WORK/delta"
  reference parity parity
  arguments delta parity
  SPARK_HOME=$home SPARK_SCALA_VERSION=2.12 submit "${options[@]}" "${WORDS[@]}" --set "data.path=file://$WORK/delta"
  same_optimum delta parity
  pass "a Delta table is read without its deleted rows"
}

# The job file is shipped with --files, and its paths are on the default file system, which is HDFS.
check_yarn() {
  local options yarn
  start_yarn
  yarn=$STARTED
  options=(--properties-file "$ROOT/conf/spark/yarn.conf" --num-executors 2 --executor-cores 1
    --executor-memory 512m --driver-memory 600m --conf "spark.yarn.jars=local:$SPARK_HOME/jars/*"
    --conf spark.ui.enabled=false --conf spark.yarn.report.interval=200ms
    --conf spark.yarn.appMasterEnv.SPARK_LOCAL_IP=127.0.0.1 --conf spark.executorEnv.SPARK_LOCAL_IP=127.0.0.1
    --conf "spark.driver.extraClassPath=$SPARK_HOME/jars/*" --conf "spark.executor.extraClassPath=$SPARK_HOME/jars/*"
    --conf "spark.driver.extraJavaOptions=$SPARK_JVM_OPTIONS" --conf "spark.executor.extraJavaOptions=$SPARK_JVM_OPTIONS")
  sed 's|data/loans.csv|/jobs/&|' "$WORK/jobs/parity.conf" >"$WORK/jobs/shipped.conf"
  reference parity parity
  HADOOP_CONF_DIR=$WORK/yarn submit "${options[@]}" --files "file://$WORK/jobs/shipped.conf" "file://$WORK/ipds.jar" \
    solve shipped.conf --output /out/yarn --set solver.placement=executors --set data.partitions=2
  same_optimum yarn parity
  pass "parity gives the local optimum on YARN in cluster mode, from a shipped job file"
  ! HADOOP_CONF_DIR=$WORK/yarn "$SPARK_HOME/bin/spark-submit" "${options[@]}" --num-executors 1 "file://$WORK/ipds.jar" \
    solve /jobs/infeasible.conf --output /out/yarn-infeasible >"$WORK/last.log" 2>&1 || fail "YARN passed an infeasible job"
  grep -q 'ipds ended with the exit code 3' "$WORK/last.log" || fail "YARN does not report the exit code"
  [[ $(hdfs OPEN /out/yarn-infeasible/result.json | field status) == infeasible ]] || fail "the infeasible job wrote no result"
  pass "YARN fails an infeasible job, and names its exit code"
  end_service "$yarn"
}
