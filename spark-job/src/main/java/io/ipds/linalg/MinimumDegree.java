package io.ipds.linalg;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * An elimination order that keeps a sparse factor sparse: approximate minimum degree, after
 * Amestoy, Davis and Duff. An eliminated node becomes an element, which stands for a clique.
 */
final class MinimumDegree {
  private final int size;

  /** Each node's neighbours, live nodes and elements alike; for an element, its members. */
  private final int[][] adjacent;

  private final int[] length;
  private final boolean[] eliminated;
  private final boolean[] absorbed;
  private final int[] degree;

  /** Live nodes in doubly linked lists, one for each degree. */
  private final int[] first;

  private final int[] next;
  private final int[] previous;

  /** The last pivot that reached each node, and for an element its members outside that pivot's. */
  private final int[] seen;

  private final int[] outside;
  private int min;

  private MinimumDegree(int[][] adjacent) {
    this.adjacent = adjacent;
    size = adjacent.length;
    length = Arrays.stream(adjacent).mapToInt(list -> list.length).toArray();
    degree = length.clone();
    eliminated = new boolean[size];
    absorbed = new boolean[size];
    first = new int[size + 1];
    next = new int[size];
    previous = new int[size];
    seen = new int[size];
    outside = new int[size];
    Arrays.fill(first, -1);
    Arrays.fill(seen, -1);
  }

  /** The nodes in the order of their elimination. */
  static int[] order(int size, Triplets pattern) {
    int[][] graph = graph(size, pattern);
    // Nodes with very many neighbours would make every step slow. They go last.
    double dense = Math.max(32, 10 * Math.sqrt(size));
    int[] order = new int[size];
    int sparse = size;
    for (int i = 0; i < size; i++) {
      if (graph[i].length > dense) {
        order[--sparse] = i;
      }
    }
    MinimumDegree state =
        new MinimumDegree(
            Arrays.stream(graph)
                .map(list -> Arrays.stream(list).filter(j -> graph[j].length <= dense).toArray())
                .toArray(int[][]::new));
    for (int i = size - 1; i >= 0; i--) {
      if (graph[i].length <= dense) {
        state.link(i);
      }
    }
    for (int k = 0; k < sparse; k++) {
      order[k] = state.eliminateNext(sparse - k - 1);
      if (state.length[order[k]] == sparse - k - 1) {
        // All that is left is one clique, in which any order does as well.
        System.arraycopy(state.adjacent[order[k]], 0, order, k + 1, sparse - k - 1);
        break;
      }
    }
    return order;
  }

  private static int[][] graph(int size, Triplets pattern) {
    int[] left = new int[size];
    for (int k = 0; k < pattern.count(); k++) {
      left[pattern.row(k)]++;
      left[pattern.column(k)]++;
    }
    int[][] lists = Arrays.stream(left).mapToObj(int[]::new).toArray(int[][]::new);
    for (int k = 0; k < pattern.count(); k++) {
      lists[pattern.row(k)][--left[pattern.row(k)]] = pattern.column(k);
      lists[pattern.column(k)][--left[pattern.column(k)]] = pattern.row(k);
    }
    Arrays.setAll(lists, i -> distinctOthers(lists[i], i));
    return lists;
  }

  private static int[] distinctOthers(int[] list, int node) {
    Arrays.sort(list);
    int count = 0;
    for (int other : list) {
      if (other != node && (count == 0 || list[count - 1] != other)) {
        list[count++] = other;
      }
    }
    return Arrays.copyOf(list, count);
  }

  private void link(int i) {
    next[i] = first[degree[i]];
    previous[i] = -1;
    if (next[i] >= 0) {
      previous[next[i]] = i;
    }
    first[degree[i]] = i;
    min = Math.min(min, degree[i]);
  }

  private void unlink(int i) {
    if (previous[i] >= 0) {
      next[previous[i]] = next[i];
    } else {
      first[degree[i]] = next[i];
    }
    if (next[i] >= 0) {
      previous[next[i]] = previous[i];
    }
  }

  private int eliminateNext(int remaining) {
    while (first[min] < 0) {
      min++;
    }
    int pivot = first[min];
    unlink(pivot);
    int[] members = clique(pivot);
    eliminated[pivot] = true;
    adjacent[pivot] = members;
    length[pivot] = members.length;
    for (int i : members) {
      for (int at = 0; at < length[i]; at++) {
        int e = adjacent[i][at];
        if (eliminated[e] && !absorbed[e] && e != pivot) {
          outside[e] = (seen[e] == pivot ? outside[e] : length[e]) - 1;
          seen[e] = pivot;
        }
      }
    }
    for (int i : members) {
      update(i, pivot, remaining);
    }
    return pivot;
  }

  /** The live nodes that the pivot reaches. It absorbs the elements on the way. */
  private int[] clique(int pivot) {
    IntStream.Builder members = IntStream.builder();
    seen[pivot] = pivot;
    for (int at = 0; at < length[pivot]; at++) {
      int e = adjacent[pivot][at];
      int[] reached = eliminated[e] ? adjacent[e] : new int[] {e};
      for (int i : reached) {
        if (!eliminated[i] && seen[i] != pivot) {
          seen[i] = pivot;
          members.add(i);
        }
      }
      if (eliminated[e]) {
        absorb(e);
      }
    }
    return members.build().toArray();
  }

  private void absorb(int element) {
    absorbed[element] = true;
    adjacent[element] = new int[0];
  }

  /** Drops the neighbours that the new element covers, and bounds the node's degree anew. */
  private void update(int i, int pivot, int remaining) {
    int[] list = adjacent[i];
    int kept = 0;
    long bound = length[pivot] - 1L;
    for (int at = 0; at < length[i]; at++) {
      int e = list[at];
      if (eliminated[e] && e != pivot && outside[e] == 0) {
        absorb(e);
      }
      if (e != pivot && (eliminated[e] ? !absorbed[e] : seen[e] != pivot)) {
        list[kept++] = e;
        bound += eliminated[e] ? outside[e] : 1;
      }
    }
    // There is room, since the node lost the pivot or an element that the pivot absorbed.
    list[kept] = pivot;
    length[i] = kept + 1;
    unlink(i);
    degree[i] =
        (int)
            Math.max(
                0, Math.min(Math.min(bound, remaining - 1), (long) degree[i] + length[pivot] - 1));
    link(i);
  }
}
