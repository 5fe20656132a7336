import type { Batch } from '../formats/batch.js';
import { BATCH_ROWS, type Selection } from '../kernel/kernel.js';
import type { Latency, Summary } from '../summary/summary.js';
import { Grid } from './grid.js';
import { Histograms, stepOf } from './histograms.js';
import { addLatency, describeLatency, TIMED_TRAFFIC } from './traffic.js';

export interface TotalsData {
  statuses: [status: number, count: number][];
  bytes: bigint | null;
  cells: Float64Array;
  histograms: Float64Array;
}

const USUAL_STATUSES = 1000;
/** A batch of sizes below this adds up exactly in a double. */
const MAX_USUAL_SIZE = 2 ** 42;
const ALL_IN_ROW_ZERO = new Int32Array(BATCH_ROWS);

/** Statuses, bytes and latency over all records. */
export class Totals {
  /** Null until a record has a size. */
  bytes: bigint | null = null;
  private readonly usualStatuses = new Float64Array(USUAL_STATUSES);
  private readonly oddStatuses = new Map<number, number>();
  private readonly grid = new Grid(TIMED_TRAFFIC);
  private readonly histograms = new Histograms();
  private readonly steps = new Int32Array(BATCH_ROWS);

  constructor() {
    this.grid.growTo(1);
  }

  /** Returns each selected row's latency step or -1, for the other histograms; undefined if no row has a latency. */
  add(batch: Batch, selection: Selection): Int32Array | undefined {
    const { rows, count } = selection;
    const { steps } = this;
    let bytes = 0;
    let hasBytes = false;
    let hasLatency = false;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (batch.status[row] >= 0) this.addStatus(batch.status[row], 1);

      const size = batch.bytes[row];
      if (size >= MAX_USUAL_SIZE) this.addBytes(BigInt(size));
      else if (size >= 0) {
        bytes += size;
        hasBytes = true;
      }

      steps[i] = batch.latency[row] >= 0 ? stepOf(batch.latency[row]) : -1;
      if (steps[i] < 0) continue;
      this.histograms.add(0, steps[i], 1);
      hasLatency = true;
    }
    if (hasBytes) this.addBytes(BigInt(bytes));
    if (!hasLatency) return undefined;
    addLatency(this.grid, ALL_IN_ROW_ZERO, batch, selection);
    return steps;
  }

  private addStatus(status: number, count: number): void {
    if (status < USUAL_STATUSES) this.usualStatuses[status | 0] += count;
    else this.oddStatuses.set(status, (this.oddStatuses.get(status) ?? 0) + count);
  }

  private addBytes(bytes: bigint): void {
    this.bytes = (this.bytes ?? 0n) + bytes;
  }

  private statusCounts(): [number, number][] {
    return [...this.usualStatuses.entries(), ...this.oddStatuses].filter(([, count]) => count > 0);
  }

  export(): TotalsData {
    return {
      statuses: this.statusCounts(),
      bytes: this.bytes,
      cells: this.grid.export(),
      histograms: this.histograms.export(),
    };
  }

  absorb(other: TotalsData): void {
    for (const [status, count] of other.statuses) this.addStatus(status, count);
    if (other.bytes !== null) this.addBytes(other.bytes);
    this.grid.absorb(other.cells, [0]);
    this.histograms.absorb(other.histograms, () => 0);
  }

  statuses(): Summary['statuses'] {
    const rows = this.statusCounts().map(([status, count]) => ({ status, count }));
    return rows.length === 0 ? null : rows.sort((a, b) => a.status - b.status);
  }

  latency(): Latency | null {
    return describeLatency(this.grid, 0, this.histograms.percentiles(() => 0).get(0));
  }
}
