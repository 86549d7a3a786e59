package io.ipds.solver;

import java.util.List;

/** It is proved that no point within {@code radius} of the origin meets the named constraints. */
public record Conflict(List<String> names, double radius) {}
