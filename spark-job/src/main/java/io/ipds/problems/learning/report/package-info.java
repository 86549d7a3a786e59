/** What the report says of a model, for a reader who must sign it off. */
package io.ipds.problems.learning.report;
