package io.ipds.problems.allocation.limits;

import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Shares;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Each unit's best response to some prices, but for a few rows whose shares are set.
 *
 * @param rows the numbers of those, rising
 */
public record PricedShares(Prices prices, AllocationSpec.Each each, long[] rows, double[] shares)
    implements Shares {
  public PricedShares(Prices prices, AllocationSpec.Each each) {
    this(prices, each, new long[0], new double[0]);
  }

  @Override
  public Reader reader() {
    Response response = new Response(prices, each);
    // Few rows pass this filter, and only those are searched for.
    BitSet filter = new BitSet();
    int mask = Integer.highestOneBit(rows.length + 1) * 64 - 1;
    Arrays.stream(rows).forEach(row -> filter.set((int) row & mask));
    return (block, unit) -> {
      response.of(block, unit);
      for (int k = 0; k < response.rows; k++) {
        long number = block.number[block.start[unit] + k];
        int found = filter.get((int) number & mask) ? Arrays.binarySearch(rows, number) : -1;
        if (found >= 0) {
          response.shares[k] = shares[found];
        }
      }
      return response.shares;
    };
  }
}
