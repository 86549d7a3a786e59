package io.ipds.engine.files;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.GlobExpander;
import org.apache.hadoop.fs.GlobFilter;
import org.apache.hadoop.fs.Path;

/**
 * What a path means as a user types it. Unlike in Hadoop, a name may hold a colon, and the name of
 * something that exists is never a glob.
 */
public final class Locations {
  /** A scheme, or a drive of Windows. */
  private static final Pattern ROOTED = Pattern.compile("[A-Za-z][A-Za-z\\d+.-]*:[/\\\\]");

  private static final Pattern GLOB_MARK = Pattern.compile("[*?\\[\\]{}\\\\]");

  private Locations() {}

  public static boolean hasScheme(String location) {
    return ROOTED.matcher(location).lookingAt();
  }

  public static Path path(String location) {
    boolean isColonOfName = location.matches("(?s)[^/]*:.*") && !hasScheme(location);
    return new Path(isColonOfName ? "./" + location : location);
  }

  public static boolean hasGlobMark(String location) {
    return GLOB_MARK.matcher(location).find();
  }

  /** The glob that matches just this path. */
  public static String escaped(String location) {
    return GLOB_MARK.matcher(location).replaceAll("\\\\$0");
  }

  /** Whether the path or glob names anything that can be seen. */
  public static boolean namesAnything(Configuration hadoop, String location) {
    try {
      Path path = path(location);
      FileSystem system = path.getFileSystem(hadoop);
      return !matches(system, system.makeQualified(path)).isEmpty();
    } catch (IOException | RuntimeException unreachable) {
      return false;
    }
  }

  /** What an absolute path names: itself if it exists, and else whatever it matches as a glob. */
  public static List<FileStatus> matches(FileSystem system, Path path) throws IOException {
    List<FileStatus> itself = existing(system, path);
    if (!itself.isEmpty() || !hasGlobMark(path.toUri().getPath())) {
      return itself;
    }
    // Only what lies below the deepest folder that exists is a pattern.
    String glob = path.getName();
    Path base = path.getParent();
    for (; !base.isRoot() && !system.exists(base); base = base.getParent()) {
      glob = base.getName() + "/" + glob;
    }
    List<FileStatus> all = new ArrayList<>();
    for (String alternative : GlobExpander.expand(glob)) {
      List<FileStatus> found = existing(system, base);
      for (String step : alternative.split("/+", 0)) {
        found = children(system, found, step);
      }
      all.addAll(found);
    }
    return all.stream().distinct().sorted().toList();
  }

  private static List<FileStatus> children(FileSystem system, List<FileStatus> parents, String step)
      throws IOException {
    List<FileStatus> found = new ArrayList<>();
    for (FileStatus parent : parents) {
      if (parent.isDirectory()) {
        found.addAll(
            hasGlobMark(step)
                ? Arrays.asList(system.listStatus(parent.getPath(), new GlobFilter(step)))
                : existing(system, new Path(parent.getPath(), "./" + step)));
      }
    }
    return found;
  }

  private static List<FileStatus> existing(FileSystem system, Path path) throws IOException {
    try {
      return List.of(system.getFileStatus(path));
    } catch (FileNotFoundException absent) {
      return List.of();
    }
  }
}
