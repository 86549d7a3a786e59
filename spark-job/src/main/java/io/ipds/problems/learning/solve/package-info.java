/** The saddle problems of a learning job, and the stages that solve them. */
package io.ipds.problems.learning.solve;
