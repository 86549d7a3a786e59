/** The library API: a saddle point problem, functional constraints or a sampler of your own. */
package io.ipds.problems.custom;
