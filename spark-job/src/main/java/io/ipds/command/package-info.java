/** The command line, for spark-submit and for the local runner alike. */
package io.ipds.command;
