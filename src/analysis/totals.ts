import type { Batch } from '../formats/batch.js';
import { BATCH_ROWS, type Selection } from '../kernel/kernel.js';
import type { Latency, Summary } from '../summary/summary.js';
import { mergeRow } from './cells.js';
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
const MAX_USUAL_SIZE = 4e12;
const ALL_IN_ROW_ZERO = new Int32Array(BATCH_ROWS);

/** Statuses, bytes and latency over all records. */
export class Totals {
  /** Null until a record has a size. */
  bytes: bigint | null = null;
  private readonly usualStatuses = new Float64Array(USUAL_STATUSES);
  private readonly oddStatuses = new Map<number, number>();
  private readonly cells = new Float64Array(TIMED_TRAFFIC.length);
  private readonly histograms = new Histograms();
  private readonly steps = new Int32Array(BATCH_ROWS);

  /** Returns each selected row's latency step or -1, for the other histograms; undefined if no row has a latency. */
  add(batch: Batch, selection: Selection): Int32Array | undefined {
    const { rows, count } = selection;
    const { status, bytes: sizes, latency } = batch;
    const { steps, usualStatuses } = this;
    let bytes = 0;
    let hasBytes = false;
    let hasLatency = false;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (status[row] < USUAL_STATUSES) usualStatuses[status[row] | 0]++;
      else if (status[row] >= 0) this.addStatus(status[row], 1);

      const size = sizes[row];
      if (size >= MAX_USUAL_SIZE) this.addBytes(BigInt(size));
      else if (size >= 0) {
        bytes += size;
        hasBytes = true;
      }

      steps[i] = latency[row] >= 0 ? stepOf(latency[row]) : -1;
      if (steps[i] >= 0) hasLatency = true;
    }
    if (hasBytes) this.addBytes(BigInt(bytes));
    if (!hasLatency) return undefined;
    addLatency(this.cells, ALL_IN_ROW_ZERO, batch, selection);
    this.histograms.addAll(ALL_IN_ROW_ZERO, steps, count);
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
      cells: this.cells,
      histograms: this.histograms.export(),
    };
  }

  absorb(other: TotalsData): void {
    for (const [status, count] of other.statuses) this.addStatus(status, count);
    if (other.bytes !== null) this.addBytes(other.bytes);
    mergeRow(TIMED_TRAFFIC, this.cells, 0, other.cells, 0);
    this.histograms.absorb(other.histograms, () => 0);
  }

  statuses(): Summary['statuses'] {
    const rows = this.statusCounts().map(([status, count]) => ({ status, count }));
    return rows.length === 0 ? null : rows.sort((a, b) => a.status - b.status);
  }

  latency(): Latency | null {
    return describeLatency(this.cells, 0, this.histograms.percentiles(() => 0).get(0));
  }
}
