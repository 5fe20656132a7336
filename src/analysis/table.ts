import { type Chunk, Dictionary } from '../kernel/dictionary.js';
import type { Kernel, Selection } from '../kernel/kernel.js';
import { COUNT, type Merge, mergeRow } from './cells.js';
import { firstInOrder } from './order.js';

/** A row of cells for each distinct text. */
export class Table extends Dictionary {
  constructor(
    kernel: Kernel,
    private readonly merges: readonly Merge[] = ['sum'],
  ) {
    super(kernel, merges.length);
  }

  countOf(id: number): number {
    return this.cells[id + COUNT];
  }

  /** Counts each selected span. Returns what `intern` does. */
  count(spans: Int32Array, selection: Selection): Int32Array {
    const ids = this.intern(spans, selection);
    const { cells } = this;
    for (let i = 0, { count } = selection; i < count; i++) if (ids[i] >= 0) cells[ids[i] + COUNT]++;
    return ids;
  }

  /** Adds another table's rows. `onRow` learns each one's id here and there. */
  merge(chunks: Chunk[], onRow?: (id: number, otherId: number) => void): void {
    for (const chunk of chunks) {
      this.absorb(chunk, (id, copy, otherId) => {
        mergeRow(this.merges, this.cells, id, this.cells, copy);
        onRow?.(id, otherId);
      });
    }
  }

  /** The ids with the highest counts, ties in byte order. */
  top(limit: number): number[] {
    const { cells } = this;
    return firstInOrder(this.ids(), limit, (a, b) => cells[b + COUNT] - cells[a + COUNT] || this.compare(a, b));
  }
}
