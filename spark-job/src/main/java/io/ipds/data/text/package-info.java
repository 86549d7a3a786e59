/** Text files as people save them: encodings, lines, numbers, CSV and LIBSVM. */
package io.ipds.data.text;
