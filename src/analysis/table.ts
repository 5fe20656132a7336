import { Dictionary, type PackedKeys } from '../kernel/dictionary.js';
import type { Kernel, Selection } from '../kernel/kernel.js';
import { Grid, type Merge } from './grid.js';

export interface TableData {
  keys: PackedKeys;
  cells: Float64Array;
}

/** The first column of every table. */
export const COUNT = 0;

/** A row of numbers for each distinct text. */
export class Table {
  readonly keys: Dictionary;
  readonly grid: Grid;

  constructor(kernel: Kernel, merges: readonly Merge[] = ['sum']) {
    this.keys = new Dictionary(kernel);
    this.grid = new Grid(merges);
  }

  get size(): number {
    return this.keys.size;
  }

  countOf(id: number): number {
    return this.grid.get(id, COUNT);
  }

  /** The table's row for each selected span, or -1 where it is absent. The next call overwrites the result. */
  idsOf(spans: Int32Array, selection: Selection): Int32Array {
    const ids = this.keys.intern(spans, selection);
    this.grid.growTo(this.size);
    return ids;
  }

  /** Counts each selected span. Returns what `idsOf` does. */
  count(spans: Int32Array, selection: Selection): Int32Array {
    const ids = this.idsOf(spans, selection);
    const { cells, width } = this.grid;
    for (let i = 0; i < selection.count; i++) if (ids[i] >= 0) cells[ids[i] * width + COUNT]++;
    return ids;
  }

  export(): TableData {
    return { keys: this.keys.pack(), cells: this.grid.export() };
  }

  /** Returns the id here of each of the other table's rows. */
  absorb({ keys, cells }: TableData): Int32Array {
    const ids = this.keys.absorb(keys, cells.length / this.grid.width);
    this.grid.growTo(this.size);
    this.grid.absorb(cells, ids);
    return ids;
  }

  /** The ids with the highest counts, ties in byte order. */
  top(limit: number): number[] {
    return firstInOrder(this.size, limit, (a, b) => this.countOf(b) - this.countOf(a) || this.keys.compare(a, b));
  }
}

/** The first `limit` of the numbers below `size` that `include` admits, in the order of `compare`, without sorting all. */
export function firstInOrder(
  size: number,
  limit: number,
  compare: (a: number, b: number) => number,
  include: (id: number) => boolean = () => true,
): number[] {
  let best: number[] = [];
  let last = -1;
  for (let id = 0; id < size; id++) {
    if (!include(id) || (last >= 0 && compare(id, last) > 0)) continue;
    if (best.push(id) < 2 * limit) continue;
    best = best.sort(compare).slice(0, limit);
    last = best[limit - 1];
  }
  return best.sort(compare).slice(0, limit);
}

/** The order of two strings' UTF-8 bytes, which `<` gets wrong beyond U+FFFF. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let at = 0;
  while (at < shared && a[at] === b[at]) at++;
  return at === shared ? a.length - b.length : (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
}

/** Counts by name, for tables that are derived from the keys of another. */
export class NamedCounts {
  readonly counts = new Map<string, number>();

  get size(): number {
    return this.counts.size;
  }

  add(name: string, count: number): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + count);
  }

  top(limit: number): { name: string; count: number }[] {
    const rows = Array.from(this.counts, ([name, count]) => ({ name, count }));
    const order = (a: number, b: number): number =>
      rows[b].count - rows[a].count || compareText(rows[a].name, rows[b].name);
    return firstInOrder(rows.length, limit, order).map((index) => rows[index]);
  }
}
