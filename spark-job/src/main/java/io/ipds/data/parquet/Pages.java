package io.ipds.data.parquet;

import com.github.luben.zstd.Zstd;
import java.io.EOFException;
import java.io.IOException;
import java.util.Set;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.xerial.snappy.Snappy;

/** Reads and decompresses the pages of one column, all into the same buffer. */
final class Pages {
  static final Set<CompressionCodecName> CODECS =
      Set.of(
          CompressionCodecName.UNCOMPRESSED,
          CompressionCodecName.SNAPPY,
          CompressionCodecName.ZSTD);

  /** An open file, with the buffer for compressed bytes that its columns share. */
  static final class Input {
    private final FSDataInputStream stream;
    private byte[] compressed = new byte[0];

    Input(FSDataInputStream stream) {
      this.stream = stream;
    }
  }

  private final Input input;
  private CompressionCodecName codec = CompressionCodecName.UNCOMPRESSED;
  private long position;
  private long end;
  private byte[] bytes = new byte[0];

  Pages(Input input) {
    this.input = input;
  }

  void begin(ColumnChunkMetaData chunk) {
    codec = chunk.getCodec();
    position = chunk.getStartingPos();
    end = position + chunk.getTotalSize();
  }

  /** The current page from index 0, followed by {@link PackedIntegers#PADDING}. */
  byte[] bytes() {
    return bytes;
  }

  PageHeader next() throws IOException {
    if (position >= end) {
      throw new EOFException("a column ends before its rows do");
    }
    input.stream.seek(position);
    PageHeader header = Util.readPageHeader(input.stream);
    int size = header.getUncompressed_page_size();
    int stored = header.getCompressed_page_size();
    position = input.stream.getPos() + stored;
    if (position > end) {
      throw new EOFException("a page runs past the end of its column");
    }
    bytes = withRoom(bytes, size + PackedIntegers.PADDING);
    // A page of version 2 keeps its levels uncompressed, and may keep all of it so.
    DataPageHeaderV2 second = header.getData_page_header_v2();
    int plain =
        codec == CompressionCodecName.UNCOMPRESSED || (second != null && !second.isIs_compressed())
            ? size
            : second == null
                ? 0
                : second.getDefinition_levels_byte_length()
                    + second.getRepetition_levels_byte_length();
    input.stream.readFully(bytes, 0, plain);
    if (plain < size) {
      decompress(stored - plain, plain, size - plain);
    }
    return header;
  }

  private void decompress(int stored, int at, int size) throws IOException {
    input.compressed = withRoom(input.compressed, stored);
    input.stream.readFully(input.compressed, 0, stored);
    // Snappy writes as many bytes as its input says, wherever the array ends.
    boolean isWhole =
        codec == CompressionCodecName.SNAPPY
            ? Snappy.uncompressedLength(input.compressed, 0, stored) == size
                && Snappy.uncompress(input.compressed, 0, stored, bytes, at) == size
            : Zstd.decompressByteArray(bytes, at, size, input.compressed, 0, stored) == size;
    if (!isWhole) {
      throw new IOException("a page does not have the size that its header states");
    }
  }

  private static byte[] withRoom(byte[] buffer, int size) {
    return buffer.length >= size ? buffer : new byte[size + size / 16];
  }
}
