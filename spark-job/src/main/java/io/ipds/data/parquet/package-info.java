/** Plain Parquet files on a mounted disk, read with Spark's own reader but with no query. */
package io.ipds.data.parquet;
