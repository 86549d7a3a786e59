/** From a table of objects in samples to kernel matrices. */
package io.ipds.data.clustering;
