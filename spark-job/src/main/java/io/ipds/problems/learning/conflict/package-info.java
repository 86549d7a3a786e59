/** The proof that no model at all meets a learning job's constraints. */
package io.ipds.problems.learning.conflict;
