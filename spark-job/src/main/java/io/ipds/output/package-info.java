/** What a run stores: the output folder and its files, checkpoints, and the report. */
package io.ipds.output;
