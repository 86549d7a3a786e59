/** What a learning job asks for, and the keys that say it. */
package io.ipds.problems.learning.spec;
