import type { Batch } from '../formats/batch.js';
import { BATCH_ROWS, type Selection } from '../kernel/kernel.js';
import { MINUTE_MS } from '../summary/time-zone.js';
import { Grid } from './grid.js';
import { Histograms } from './histograms.js';
import { addLatency, addTraffic, TIMED_TRAFFIC } from './traffic.js';

/** Past this many minutes, latency histograms are kept by the quarter hour, which every zone's hours are made of. */
const MAX_FINE_MINUTES = 2000;
const QUARTER_HOUR = 15;

export interface MinutesData {
  minutes: Float64Array;
  cells: Float64Array;
  histograms: Float64Array;
  earliest: number;
  latest: number;
}

/** Totals for each minute that has a record. The zone and the size of the buckets are chosen only at the end. */
export class Minutes {
  /** Each row's minute since 1970. */
  readonly minutes: number[] = [];
  readonly grid = new Grid(TIMED_TRAFFIC);
  /** Grouped by the first minute of each period of `histogramMinutes`. */
  readonly histograms = new Histograms();
  histogramMinutes = 1;
  earliest = Infinity;
  latest = -Infinity;
  private readonly rowOfMinute = new Map<number, number>();
  private readonly ids = new Int32Array(BATCH_ROWS);

  constructor(private readonly keepsEveryMinute: boolean) {}

  /** `steps` holds each selected row's latency step or -1, and is left out if none has one. */
  add(batch: Batch, selection: Selection, steps?: Int32Array): void {
    const { ids } = this;
    const { rows, count } = selection;
    let { earliest, latest } = this;
    let minuteStart = Number.NaN;
    let id = -1;
    for (let i = 0; i < count; i++) {
      const time = batch.time[rows[i]];
      if (!(time >= minuteStart && time < minuteStart + MINUTE_MS)) {
        const minute = Math.floor(time / MINUTE_MS);
        minuteStart = minute * MINUTE_MS;
        id = Number.isNaN(time) ? -1 : this.rowOf(minute);
      }
      ids[i] = id;
      if (time < earliest) earliest = time;
      if (time > latest) latest = time;
    }
    this.earliest = earliest;
    this.latest = latest;
    this.makeRoom();
    addTraffic(this.grid, ids, batch, selection);
    if (!steps) return;
    addLatency(this.grid, ids, batch, selection);
    for (let i = 0; i < count; i++) {
      if (ids[i] >= 0 && steps[i] >= 0) this.histograms.add(this.periodOf(this.minutes[ids[i]]), steps[i], 1);
    }
  }

  periodOf(minute: number): number {
    return Math.floor(minute / this.histogramMinutes) * this.histogramMinutes;
  }

  export(): MinutesData {
    const { earliest, latest } = this;
    const minutes = Float64Array.from(this.minutes);
    return { minutes, cells: this.grid.export(), histograms: this.histograms.export(), earliest, latest };
  }

  absorb(other: MinutesData): void {
    const rows = other.minutes.map((minute) => this.rowOf(minute));
    this.makeRoom();
    this.grid.absorb(other.cells, rows);
    this.histograms.absorb(other.histograms, (minute) => this.periodOf(minute));
    this.earliest = Math.min(this.earliest, other.earliest);
    this.latest = Math.max(this.latest, other.latest);
  }

  private rowOf(minute: number): number {
    let row = this.rowOfMinute.get(minute);
    if (row === undefined) {
      row = this.minutes.push(minute) - 1;
      this.rowOfMinute.set(minute, row);
    }
    return row;
  }

  /** A whole has at least the minutes of any part, so the result is the same however the input was shared out. */
  private makeRoom(): void {
    this.grid.growTo(this.minutes.length);
    if (this.keepsEveryMinute || this.histogramMinutes > 1 || this.minutes.length <= MAX_FINE_MINUTES) return;
    this.histogramMinutes = QUARTER_HOUR;
    this.histograms.regroup((minute) => this.periodOf(minute));
  }
}
