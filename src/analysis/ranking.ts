import type { Ranking } from '../summary/json.js';
import { COUNT } from './cells.js';
import { selectFirst } from './order.js';
import type { Table } from './table.js';

/** Groups the rows by count, and leaves the order within each group, which is most of the work, to the kernel. */
function sortAll(table: Table, ids: Int32Array): Int32Array {
  const { cells } = table;
  const groups = new Map<number, number[]>();
  for (let index = 0; index < ids.length; index++) {
    const id = ids[index];
    const group = groups.get(cells[id + COUNT]);
    if (group) group.push(id);
    else groups.set(cells[id + COUNT], [id]);
  }
  return table.sortPairs([...groups].sort(([a], [b]) => b - a).map(([, group]) => group));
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
