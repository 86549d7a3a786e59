package io.ipds.data.where;

/**
 * A condition in Spark SQL.
 *
 * @param key that of the section which states it, such as constraints[0]
 */
public record Where(String key, String condition) {}
