// The cells that minutes, routes, clients and hosts have in common, how a batch adds to them, and how they read.

import type { Batch } from '../formats/batch.js';
import type { Selection } from '../kernel/kernel.js';
import type { Latency, Traffic } from '../summary/summary.js';
import { formatInstant } from '../summary/time-zone.js';
import { COUNT, type Merge } from './cells.js';
import type { Percentiles } from './histograms.js';

export const CLIENT_ERRORS = 1;
export const SERVER_ERRORS = 2;
export const BYTES = 3;
export const LATENCY_COUNT = 4;
export const LATENCY_SUM = 5;
export const LATENCY_MAX = 6;
export const TRAFFIC: readonly Merge[] = ['sum', 'sum', 'sum', 'sum'];
export const TIMED_TRAFFIC: readonly Merge[] = [...TRAFFIC, 'sum', 'sum', 'max'];

/** In place of the latency's cells: the latest time, counted from `BEFORE_ALL_TIME`, or 0. */
const LAST_SEEN = 4;
const BEFORE_ALL_TIME = -1e14;
export const SEEN_TRAFFIC: readonly Merge[] = [...TRAFFIC, 'max'];

/** Adds selected row `i` of the batch to the cells of `ids[i]`, unless that is -1. */
export function addTraffic(
  cells: Float64Array,
  ids: Int32Array,
  { status, bytes }: Batch,
  { rows, count }: Selection,
): void {
  for (let i = 0; i < count; i++) {
    const id = ids[i];
    if (id < 0) continue;
    const code = status[rows[i]];
    const size = bytes[rows[i]];
    cells[id + COUNT]++;
    if (code >= 400 && code < 600) cells[id + (code < 500 ? CLIENT_ERRORS : SERVER_ERRORS)]++;
    if (size >= 0) cells[id + BYTES] += size;
  }
}

export function addLatency(cells: Float64Array, ids: Int32Array, { latency }: Batch, { rows, count }: Selection): void {
  for (let i = 0; i < count; i++) {
    const id = ids[i];
    const microseconds = latency[rows[i]];
    if (id < 0 || Number.isNaN(microseconds)) continue;
    cells[id + LATENCY_COUNT]++;
    cells[id + LATENCY_SUM] += microseconds;
    if (microseconds > cells[id + LATENCY_MAX]) cells[id + LATENCY_MAX] = microseconds;
  }
}

export function describeTraffic(cells: Float64Array, id: number, hasBytes: boolean): Traffic {
  return {
    count: cells[id + COUNT],
    client_errors: cells[id + CLIENT_ERRORS],
    server_errors: cells[id + SERVER_ERRORS],
    // Past this a sum would depend on the order of its terms.
    bytes: hasBytes ? Math.min(cells[id + BYTES], Number.MAX_SAFE_INTEGER) : null,
  };
}

/** In microseconds; NaN if the row has no latency. */
export function meanLatency(cells: Float64Array, id: number): number {
  return cells[id + LATENCY_SUM] / cells[id + LATENCY_COUNT];
}

export function describeLatency(cells: Float64Array, id: number, percentiles: Percentiles | undefined): Latency | null {
  const count = cells[id + LATENCY_COUNT];
  if (count === 0) return null;
  const max = cells[id + LATENCY_MAX];
  const [p50 = null, p90 = null, p95 = null, p99 = null] = (percentiles ?? []).map(
    (value) => Math.min(value, max) / 1000,
  );
  return { count, mean: meanLatency(cells, id) / 1000, p50, p90, p95, p99, max: max / 1000 };
}

export function describeEvents(cells: Float64Array, id: number): { count: number; errors: number; warnings: number } {
  return { count: cells[id + COUNT], errors: cells[id + SERVER_ERRORS], warnings: cells[id + CLIENT_ERRORS] };
}

export function addLastSeen(cells: Float64Array, ids: Int32Array, { time }: Batch, { rows, count }: Selection): void {
  for (let i = 0; i < count; i++) {
    const seen = Math.floor(time[rows[i]]) - BEFORE_ALL_TIME;
    if (ids[i] >= 0 && seen > cells[ids[i] + LAST_SEEN]) cells[ids[i] + LAST_SEEN] = seen;
  }
}

export function describeLastSeen(cells: Float64Array, id: number): string | null {
  return cells[id + LAST_SEEN] > 0 ? formatInstant(BEFORE_ALL_TIME + cells[id + LAST_SEEN]) : null;
}
