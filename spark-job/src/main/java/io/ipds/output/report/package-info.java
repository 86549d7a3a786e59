/** report.html: one page with no script and no outside resource. */
package io.ipds.output.report;
