import type { Ranking } from '../summary/json.js';
import { COUNT } from './cells.js';
import { selectFirst } from './order.js';
import type { Table } from './table.js';

/** Groups the rows by count, and leaves the order within each group, which is most of the work, to the kernel. */
function sortAll(table: Table, ids: Int32Array): Int32Array {
  const { cells } = table;
  const sizes = new Map<number, number>();
  for (const id of ids) sizes.set(cells[id + COUNT], (sizes.get(cells[id + COUNT]) ?? 0) + 1);
  const nextPlace = new Map<number, number>();
  const runEnds: number[] = [];
  for (const [count, size] of [...sizes].sort(([a], [b]) => b - a)) {
    nextPlace.set(count, runEnds.at(-1) ?? 0);
    runEnds.push((runEnds.at(-1) ?? 0) + size);
  }
  const grouped = new Int32Array(ids.length);
  for (const id of ids) {
    const place = nextPlace.get(cells[id + COUNT]) ?? 0;
    grouped[place] = id;
    nextPlace.set(cells[id + COUNT], place + 1);
  }
  return table.sortPairs(grouped, runEnds);
}

/** The first rows of a table of "METHOD target" keys, in no order. The ranking is by count, then target, then method. */
export function firstRequests(table: Table, limit: number): Int32Array {
  const { cells } = table;
  return selectFirst(table.ids(), limit, (a, b) => cells[b + COUNT] - cells[a + COUNT] || table.comparePairs(a, b));
}

/** A ranking can have 250,000 rows, so it goes from the table to JSON without becoming objects. */
export function rankingOf(table: Table, limit: number): Ranking {
  const ids = sortAll(table, firstRequests(table, limit));
  return {
    rows: ids.length,
    bytes: table.bytes,
    countOf: (row) => table.countOf(ids[row]),
    keyStart: (row) => table.keyStart(ids[row]),
    keyEnd: (row) => table.keyEnd(ids[row]),
  };
}
