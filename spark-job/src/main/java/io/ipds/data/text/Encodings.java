package io.ipds.data.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.stream.IntStream;

/** Recognises the encodings that editors and spreadsheets write. */
public final class Encodings {
  static final Charset WINDOWS = Charset.forName("windows-1252");

  private Encodings() {}

  /** By the byte-order mark, by the zeros of UTF-16, or else UTF-8 if it is valid as that. */
  public static Charset detect(byte[] head) {
    Optional<Charset> wide = wide(head);
    if (wide.isPresent()) {
      return wide.get();
    }
    // The head may end inside a character, so this is not declared the end of the input.
    boolean valid =
        !UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(head), CharBuffer.allocate(head.length), false)
            .isError();
    return valid ? UTF_8 : WINDOWS;
  }

  private static Optional<Charset> wide(byte[] head) {
    if (head.length < 2) {
      return Optional.empty();
    }
    int pairs = Math.min(head.length, 400) / 2;
    long evenZeros = IntStream.range(0, pairs).filter(i -> head[2 * i] == 0).count();
    long oddZeros = IntStream.range(0, pairs).filter(i -> head[2 * i + 1] == 0).count();
    if ((head[0] == -1 && head[1] == -2) || (oddZeros > pairs / 2 && evenZeros == 0)) {
      return Optional.of(StandardCharsets.UTF_16LE);
    }
    if ((head[0] == -2 && head[1] == -1) || (evenZeros > pairs / 2 && oddZeros == 0)) {
      return Optional.of(StandardCharsets.UTF_16BE);
    }
    return Optional.empty();
  }

  static boolean isWide(Charset charset) {
    return "a".getBytes(charset).length > 1;
  }

  public static boolean isBinary(byte[] head) {
    return wide(head).isEmpty()
        && IntStream.range(0, Math.min(head.length, 512)).filter(i -> head[i] == 0).count() > 1;
  }

  /** The text, without a byte-order mark. */
  public static String decode(byte[] bytes) {
    return withoutMark(new String(bytes, detect(bytes)));
  }

  static String withoutMark(String text) {
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }
}
