import type { Batch } from '../formats/batch.js';
import { BATCH_ROWS, type Selection } from '../kernel/kernel.js';
import { MINUTE_MS } from '../summary/time-zone.js';
import { COUNT, Grid, type Merge } from './cells.js';
import { Histograms } from './histograms.js';
import { addLatency, addTraffic, TIMED_TRAFFIC } from './traffic.js';

/** Past this many minutes, latency histograms are kept by the quarter hour, which every zone's hours are made of. */
const MAX_FINE_MINUTES = 1440;
const QUARTER_HOUR = 15;

/** After a minute's traffic come counts of its requests that took 8 to 16 ms, 16 to 33 ms, and so on, for findings. */
export const SLOW_BANDS = 7;
export const LATENCY_BANDS = 12;
const FIRST_BAND_BITS = 13;
const MINUTE_CELLS: readonly Merge[] = [...TIMED_TRAFFIC, ...new Array<Merge>(LATENCY_BANDS).fill('sum')];

export interface MinutesData {
  /** In the order of the rows. */
  minutes: Float64Array;
  cells: Float64Array;
  histograms: Float64Array;
  earliest: number;
  latest: number;
}

/** Totals for each minute that has a record. The zone and the size of the buckets are chosen only at the end. */
export class Minutes {
  /** By the minute since 1970. */
  readonly idOfMinute = new Map<number, number>();
  readonly grid = new Grid(MINUTE_CELLS);
  private readonly width = MINUTE_CELLS.length;
  private sorted?: Record<'minutes' | 'ids' | 'counts', Float64Array>;
  /** Grouped by `periodOf`. */
  readonly histograms = new Histograms();
  earliest = Infinity;
  latest = -Infinity;

  private isFine = true;
  /** A quarter hour's group is the id of whichever of its minutes came first. */
  private readonly groupOfQuarter = new Map<number, number>();
  private readonly ids = new Int32Array(BATCH_ROWS);
  private readonly groups = new Int32Array(BATCH_ROWS);

  constructor(private readonly keepsEveryMinute: boolean) {}

  /** `steps` holds each selected row's latency step or -1, and is left out if none has one. */
  add(batch: Batch, selection: Selection, steps?: Int32Array): void {
    const { ids, groups } = this;
    const { rows, count } = selection;
    const times = batch.time;
    let { earliest, latest } = this;
    let minuteStart = Number.NaN;
    let id = -1;
    let group = -1;
    for (let i = 0; i < count; i++) {
      const time = times[rows[i]];
      if (!(time >= minuteStart && time < minuteStart + MINUTE_MS)) {
        const minute = Math.floor(time / MINUTE_MS);
        minuteStart = minute * MINUTE_MS;
        id = Number.isNaN(time) ? -1 : this.idOf(minute);
        group = steps && id >= 0 ? this.periodOf(minute) : -1;
      }
      ids[i] = id;
      groups[i] = group;
      if (time < earliest) earliest = time;
      if (time > latest) latest = time;
    }
    this.earliest = earliest;
    this.latest = latest;
    addTraffic(this.grid.cells, ids, batch, selection);
    if (steps) {
      addLatency(this.grid.cells, ids, batch, selection);
      this.addBands(batch, selection);
      this.histograms.addAll(groups, steps, count);
    }
    this.coarsenIfLong();
  }

  private addBands({ latency }: Batch, { rows, count }: Selection): void {
    const { ids } = this;
    const { cells } = this.grid;
    for (let i = 0; i < count; i++) {
      const band = 31 - Math.clz32(Math.min(latency[rows[i]], 2 ** 30)) - FIRST_BAND_BITS;
      if (ids[i] >= 0 && band >= 0) cells[ids[i] + SLOW_BANDS + Math.min(band, LATENCY_BANDS - 1)]++;
    }
  }

  /** For a finished tally: its minutes by time, with their ids and counts. */
  inOrder(): Record<'minutes' | 'ids' | 'counts', Float64Array> {
    if (!this.sorted) {
      const minutes = Float64Array.from(this.idOfMinute.keys()).sort();
      const ids = minutes.map((minute) => this.idOf(minute));
      this.sorted = { minutes, ids, counts: ids.map((id) => this.grid.cells[id + COUNT]) };
    }
    return this.sorted;
  }

  /** Between two instants that start minutes. */
  countBetween(from: number, to: number): number {
    let count = 0;
    for (const [minute, id] of this.idOfMinute)
      if (minute * MINUTE_MS >= from && minute * MINUTE_MS < to) count += this.grid.cells[id + COUNT];
    return count;
  }

  /** The histogram group of a minute that has a row. */
  periodOf(minute: number): number {
    const id = this.idOf(minute);
    if (this.isFine) return id;
    const quarter = Math.floor(minute / QUARTER_HOUR);
    if (!this.groupOfQuarter.has(quarter)) this.groupOfQuarter.set(quarter, id);
    return this.groupOfQuarter.get(quarter) ?? id;
  }

  export(): MinutesData {
    const { earliest, latest } = this;
    const minutes = Float64Array.from(this.idOfMinute.keys());
    return { minutes, cells: this.grid.export(), histograms: this.histograms.export(), earliest, latest };
  }

  absorb(other: MinutesData): void {
    other.minutes.forEach((minute, row) => {
      this.grid.merge(this.idOf(minute), other.cells, row * this.width);
    });
    this.coarsenIfLong();
    this.histograms.absorb(other.histograms, (id) => this.periodOf(other.minutes[id / this.width]));
    this.earliest = Math.min(this.earliest, other.earliest);
    this.latest = Math.max(this.latest, other.latest);
  }

  private idOf(minute: number): number {
    let id = this.idOfMinute.get(minute);
    if (id === undefined) {
      id = this.grid.addRow();
      this.idOfMinute.set(minute, id);
    }
    return id;
  }

  /** A whole has at least the minutes of any part, so the result is the same however the input was shared out. */
  private coarsenIfLong(): void {
    if (!this.isFine || this.keepsEveryMinute || this.idOfMinute.size <= MAX_FINE_MINUTES) return;
    this.isFine = false;
    const minutes = [...this.idOfMinute.keys()];
    this.histograms.regroup((id) => this.periodOf(minutes[id / this.width]));
  }
}
