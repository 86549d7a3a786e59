/** Linear models under constraints and robust objectives: the job, and the report on groups. */
package io.ipds.problems.learning;
