package io.ipds.job;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValueType;
import io.ipds.data.Names;
import io.ipds.data.text.Numbers;
import io.ipds.output.Folder;
import io.ipds.solver.Refusal;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One object of a job file. It refuses keys that it does not know and values of the wrong kind, and
 * records each value that is read, defaults included, which gives the resolved job.
 */
public final class JobSection {
  /** The origin of values from the command line, whose paths are relative to the working folder. */
  static final String COMMAND_LINE = "--set";

  /** A name such as password, or a URL that holds one. */
  private static final Pattern SECRET =
      Pattern.compile("(?i)(password|secret|token|credentials?|access.?key)=");

  private final Config config;
  private final String prefix;
  private final JobFolders folders;
  private final Consumer<String> warnings;
  private final Map<String, Object> resolved = new LinkedHashMap<>();

  /** For keys whose paths are relative to {@code home}, and which draw no warning. */
  public JobSection(Config config, String prefix, Folder home) {
    this(config, prefix, new JobFolders(home, home), warning -> {});
  }

  JobSection(Config config, String prefix, JobFolders folders, Consumer<String> warnings) {
    this.config = config;
    this.prefix = prefix;
    this.folders = folders;
    this.warnings = warnings;
  }

  private JobSection nested(Config keys, String name) {
    return new JobSection(keys, name, folders, warnings);
  }

  /** The key's full name, for messages. */
  public String name(String key) {
    return prefix.isEmpty() ? key : prefix + "." + key;
  }

  public String prefix() {
    return prefix;
  }

  Map<String, Object> resolved() {
    return resolved;
  }

  public JobSection allowing(Collection<String> keys) {
    for (String key : new TreeSet<>(config.root().keySet())) {
      if (!keys.contains(key)) {
        String hint =
            key.contains(".")
                ? "Write a dotted key without quotes, or as nested objects."
                : Names.suggestion(key, new TreeSet<>(keys));
        throw new Refusal(
            "unknown key '"
                + Names.brief(name(key))
                + "'. "
                + (Set.of("tolerance", "max-passes", "max-time", "seed", "warm-start").contains(key)
                        && prefix.isEmpty()
                    ? "Did you mean 'solver." + key + "'?"
                    : hint));
      }
    }
    return this;
  }

  public JobSection allowing(String... keys) {
    return allowing(List.of(keys));
  }

  public boolean has(String key) {
    return config.hasPath(key);
  }

  private <T> Optional<T> read(String key, String kind, Function<String, T> getter) {
    try {
      Optional<T> value = has(key) ? Optional.of(getter.apply(key)) : Optional.empty();
      value.ifPresent(v -> resolved.put(key, v));
      return value;
    } catch (ConfigException | NumberFormatException e) {
      throw refuse(key, "must be " + kind);
    }
  }

  public Refusal refuse(String key, String problem) {
    return new Refusal(
        name(key)
            + " "
            + problem
            + (has(key)
                ? ", but is "
                    + Names.brief(config.getValue(key).render(ConfigRenderOptions.concise()))
                : ""));
  }

  private <T> T orDefault(String key, Optional<T> value, T fallback) {
    resolved.putIfAbsent(key, fallback);
    return value.orElse(fallback);
  }

  public <T> T required(String key, Optional<T> value) {
    return value.orElseThrow(() -> new Refusal(name(key) + " is missing: add it to the job"));
  }

  public Optional<String> text(String key) {
    return read(key, "text", config::getString);
  }

  public String text(String key, String fallback) {
    return orDefault(key, text(key), fallback);
  }

  public Optional<Double> number(String key) {
    return read(key, "a finite number", k -> finite(config.getString(k)));
  }

  private static double finite(String text) {
    double value = Numbers.parse(text, '.');
    if (Double.isNaN(value)) {
      throw new NumberFormatException();
    }
    return value + 0.0;
  }

  public double number(String key, double fallback) {
    return orDefault(key, number(key), fallback);
  }

  public double positive(String key) {
    double value = required(key, number(key));
    if (value <= 0) {
      throw refuse(key, "must be above 0");
    }
    return value;
  }

  public double positive(String key, double fallback) {
    return has(key) ? positive(key) : number(key, fallback);
  }

  /** A list of finite numbers; empty if the key is absent. */
  public List<Double> numbers(String key) {
    return read(
            key,
            "a list of finite numbers, such as [0, 1.5]",
            k -> config.getStringList(k).stream().map(JobSection::finite).toList())
        .orElse(List.of());
  }

  /** Whether the key's value is this word, in any letter case. */
  public boolean is(String key, String word) {
    boolean matches =
        has(key)
            && config.getValue(key).unwrapped() instanceof String text
            && Names.folded(text).equals(word);
    if (matches) {
      resolved.put(key, word);
    }
    return matches;
  }

  public Optional<Long> whole(String key, long min, long max) {
    return read(
        key,
        "a whole number from " + min + " to " + max,
        k -> {
          BigDecimal value = new BigDecimal(config.getString(k));
          if (value.compareTo(BigDecimal.valueOf(min)) < 0
              || value.compareTo(BigDecimal.valueOf(max)) > 0
              || value.stripTrailingZeros().scale() > 0) {
            throw new NumberFormatException();
          }
          return value.longValue();
        });
  }

  public Optional<Boolean> flag(String key) {
    return read(key, "true or false", config::getBoolean);
  }

  public boolean flag(String key, boolean fallback) {
    return orDefault(key, flag(key), fallback);
  }

  /** A number of seconds, or a time with a unit, such as 10m. */
  Optional<Double> seconds(String key) {
    return read(
        key,
        "a time, such as 90, 90s, 10m or 2h",
        k -> {
          double plain = Numbers.parse(config.getString(k), '.');
          return Double.isNaN(plain) ? config.getDuration(k).toMillis() / 1e3 : plain;
        });
  }

  /** A list of lists of text. {@code expected} says so in a refusal. */
  public List<List<String>> listsOfTexts(String key, String expected) {
    return read(
            key,
            expected,
            k ->
                config.getList(k).stream()
                    .map(inner -> inner.atKey("inner").getStringList("inner"))
                    .toList())
        .orElse(List.of());
  }

  /** A list of text; one word stands for a list of one. */
  public List<String> texts(String key) {
    return read(
            key,
            "a list, such as [a, b]",
            k ->
                config.getValue(k).valueType() == ConfigValueType.LIST
                    ? config.getStringList(k)
                    : List.of(config.getString(k)))
        .orElse(List.of());
  }

  public String choice(String key, Optional<String> fallback, List<String> choices) {
    Optional<String> given = text(key).or(() -> fallback);
    String value =
        Names.folded(
            given.orElseThrow(
                () -> new Refusal(name(key) + " is missing: set it to one of " + choices)));
    if (!choices.contains(value)) {
      throw refuse(key, "must be one of " + choices);
    }
    resolved.put(key, value);
    return value;
  }

  public <E extends Enum<E>> E choice(String key, E fallback) {
    Class<E> type = fallback.getDeclaringClass();
    List<String> names =
        Arrays.stream(type.getEnumConstants())
            .map(constant -> Names.folded(constant.name()))
            .toList();
    return type.getEnumConstants()[
        names.indexOf(choice(key, Optional.of(Names.folded(fallback.name())), names))];
  }

  /** An absolute path or URI. */
  Optional<String> path(String key) {
    return read(
        key,
        "a path",
        k ->
            isFromCommandLine(k)
                ? folders.resolveSetting(name(k), config.getString(k), warnings)
                : folders.home().resolve(config.getString(k)));
  }

  private boolean isFromCommandLine(String key) {
    // A description ends with the number of the line.
    return config.getValue(key).origin().description().startsWith(COMMAND_LINE + ":");
  }

  /**
   * An object's entries as text, by their dotted names. The resolved job hides those that look
   * secret.
   */
  public Map<String, String> entries(String key) {
    Map<String, String> given = allEntries(key);
    if (!given.isEmpty()) {
      Map<String, String> shown = new TreeMap<>(given);
      shown.replaceAll(
          (name, value) -> SECRET.matcher(name + "=" + value).find() ? "(hidden)" : value);
      resolved.put(key, shown);
    }
    return given;
  }

  /** The same, with none hidden. */
  public Map<String, String> allEntries(String key) {
    return read(
            key,
            "an object",
            k -> {
              Map<String, String> entries = new TreeMap<>();
              Config inner = config.getConfig(k);
              inner
                  .entrySet()
                  .forEach(
                      entry ->
                          entries.put(
                              String.join(".", ConfigUtil.splitPath(entry.getKey())),
                              inner.getString(entry.getKey())));
              return entries;
            })
        .orElse(Map.of());
  }

  /** An inner object, which is empty if it is absent. */
  public JobSection section(String key) {
    JobSection inner =
        nested(
            read(key, "an object, in braces", config::getConfig).orElse(ConfigFactory.empty()),
            name(key));
    resolved.put(key, inner.resolved);
    return inner;
  }

  /** An inner object that takes what it lacks from a sibling, but for the keys that are its own. */
  public JobSection section(String key, String sibling, List<String> own) {
    Config shared = config.getConfig(sibling);
    for (String name : own) {
      shared = shared.withoutPath(name);
    }
    JobSection inner = nested(section(key).config.withFallback(shared), name(key));
    resolved.put(key, inner.resolved);
    return inner;
  }

  public List<JobSection> sections(String key) {
    List<? extends Config> objects =
        read(key, "a list of objects, such as [{ ... }]", config::getConfigList).orElse(List.of());
    List<JobSection> inner =
        IntStream.range(0, objects.size())
            .mapToObj(i -> nested(objects.get(i), name(key) + "[" + i + "]"))
            .toList();
    resolved.put(key, inner.stream().map(JobSection::resolved).toList());
    return inner;
  }
}
