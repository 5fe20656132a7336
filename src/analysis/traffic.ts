// The columns that minutes, routes, clients and hosts have in common, how a batch adds to them, and how they read.
import type { Batch } from '../formats/batch.js';
import type { Selection } from '../kernel/kernel.js';
import type { Latency, Traffic } from '../summary/summary.js';
import type { Grid, Merge } from './grid.js';
import type { Percentiles } from './histograms.js';
import { COUNT } from './table.js';

export const CLIENT_ERRORS = 1;
export const SERVER_ERRORS = 2;
export const BYTES = 3;
export const TRAFFIC: readonly Merge[] = ['sum', 'sum', 'sum', 'sum'];

export const LATENCY_COUNT = 4;
export const LATENCY_SUM = 5;
export const LATENCY_MAX = 6;
export const TIMED_TRAFFIC: readonly Merge[] = [...TRAFFIC, 'sum', 'sum', 'max'];

/** Adds selected row `i` of the batch to row `ids[i]` of the grid, unless that is -1. */
export function addTraffic({ cells, width }: Grid, ids: Int32Array, batch: Batch, { rows, count }: Selection): void {
  const { status, bytes } = batch;
  for (let i = 0; i < count; i++) {
    if (ids[i] < 0) continue;
    const at = ids[i] * width;
    const row = rows[i];
    cells[at + COUNT]++;
    if (status[row] >= 400 && status[row] < 600) cells[at + (status[row] < 500 ? CLIENT_ERRORS : SERVER_ERRORS)]++;
    if (bytes[row] >= 0) cells[at + BYTES] += bytes[row];
  }
}

export function addLatency({ cells, width }: Grid, ids: Int32Array, batch: Batch, { rows, count }: Selection): void {
  for (let i = 0; i < count; i++) {
    const latency = batch.latency[rows[i]];
    if (ids[i] < 0 || Number.isNaN(latency)) continue;
    const at = ids[i] * width;
    cells[at + LATENCY_COUNT]++;
    cells[at + LATENCY_SUM] += latency;
    if (latency > cells[at + LATENCY_MAX]) cells[at + LATENCY_MAX] = latency;
  }
}

export function describeTraffic(grid: Grid, row: number, hasBytes: boolean): Traffic {
  return {
    count: grid.get(row, COUNT),
    client_errors: grid.get(row, CLIENT_ERRORS),
    server_errors: grid.get(row, SERVER_ERRORS),
    // Past this a sum would depend on the order of its terms.
    bytes: hasBytes ? Math.min(grid.get(row, BYTES), Number.MAX_SAFE_INTEGER) : null,
  };
}

/** In microseconds; NaN if the row has no latency. */
export function meanLatency(grid: Grid, row: number): number {
  return grid.get(row, LATENCY_SUM) / grid.get(row, LATENCY_COUNT);
}

export function describeLatency(grid: Grid, row: number, percentiles: Percentiles | undefined): Latency | null {
  const count = grid.get(row, LATENCY_COUNT);
  if (count === 0) return null;
  const max = grid.get(row, LATENCY_MAX);
  const [p50 = null, p90 = null, p95 = null, p99 = null] = (percentiles ?? []).map(
    (value) => Math.min(value, max) / 1000,
  );
  return { count, mean: meanLatency(grid, row) / 1000, p50, p90, p95, p99, max: max / 1000 };
}
