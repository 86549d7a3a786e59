"""Save a CSV file of loans as a Delta table whose file also holds deleted rows with the opposite label."""

import sys

from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
loans = spark.read.csv(sys.argv[1], header=True, inferSchema=True).selectExpr(
    "*", "false AS deleted"
)
wrong = loans.limit(2000).drop("deleted").selectExpr("*", "true AS deleted")
loans.union(wrong.replace({"yes": "no", "no": "yes"}, subset="repaid")).coalesce(1).write.format(
    "delta"
).option("delta.enableDeletionVectors", "true").save(sys.argv[2])
spark.sql(f"DELETE FROM delta.`{sys.argv[2]}` WHERE deleted")
