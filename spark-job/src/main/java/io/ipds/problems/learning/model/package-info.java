/** A fitted model: its file, and its predictions. */
package io.ipds.problems.learning.model;
