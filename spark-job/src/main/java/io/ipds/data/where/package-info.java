/** The conditions by which a job selects rows. */
package io.ipds.data.where;
