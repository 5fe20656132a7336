import type { BucketSize, Timeline } from '../summary/summary.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, type TimeZone } from '../summary/time-zone.js';
import { Grid } from './grid.js';
import type { Minutes } from './minutes.js';
import { COUNT } from './table.js';
import { describeLatency, describeTraffic, TIMED_TRAFFIC } from './traffic.js';

/** Goes by the central 99% of records, so that a stray timestamp does not decide. `order` has the rows by time. */
function automaticBucket({ minutes, grid }: Minutes, order: number[]): BucketSize {
  const total = order.reduce((sum, row) => sum + grid.get(row, COUNT), 0);
  const innerEdge = (rows: number[]): number => {
    let seen = 0;
    for (const row of rows) {
      seen += grid.get(row, COUNT);
      if (seen * 200 > total) return minutes[row];
    }
    return Number.NaN;
  };
  const span = (innerEdge(order.toReversed()) - innerEdge(order)) * MINUTE_MS;
  return span <= 6 * HOUR_MS ? 'minute' : span <= 60 * DAY_MS ? 'hour' : 'day';
}

/** An hour that the clock shows twice is two buckets. A day is a date, however many hours it has. */
function bucketStart(instant: number, bucket: BucketSize, zone: TimeZone): number {
  if (bucket === 'minute') return instant;
  const offset = zone.offsetAt(instant);
  if (bucket === 'day') return zone.instantOf(Math.floor((instant + offset) / DAY_MS) * DAY_MS);
  let start = Math.floor((instant + offset) / HOUR_MS) * HOUR_MS - offset;
  // Where clocks move by half an hour, an hour can begin in its middle.
  while (start < instant && zone.offsetAt(start) !== offset) start += MINUTE_MS;
  return start;
}

export function buildTimeline(
  tally: Minutes,
  zone: TimeZone,
  chosenBucket: BucketSize | undefined,
  hasBytes: boolean,
): Timeline | null {
  const { minutes } = tally;
  if (minutes.length === 0) return null;
  const order = minutes.map((_, row) => row).sort((a, b) => minutes[a] - minutes[b]);
  const bucket = chosenBucket ?? automaticBucket(tally, order);

  const indexOfStart = new Map<number, number>();
  const indexOfRow = new Int32Array(minutes.length);
  const indexOfPeriod = new Map<number, number>();
  let periodsFitBuckets = true;
  for (const row of order) {
    const start = bucketStart(minutes[row] * MINUTE_MS, bucket, zone);
    const index = indexOfStart.get(start) ?? indexOfStart.size;
    const period = tally.periodOf(minutes[row]);
    periodsFitBuckets &&= (indexOfPeriod.get(period) ?? index) === index;
    indexOfStart.set(start, index);
    indexOfPeriod.set(period, index);
    indexOfRow[row] = index;
  }

  const totals = new Grid(TIMED_TRAFFIC);
  totals.growTo(indexOfStart.size);
  totals.absorb(tally.grid.export(), indexOfRow);
  const percentiles = tally.histograms.percentiles((period) =>
    periodsFitBuckets ? indexOfPeriod.get(period) : undefined,
  );
  const buckets = Array.from(indexOfStart, ([start, index]) => ({
    start: zone.format(start),
    ...describeTraffic(totals, index, hasBytes),
    latency_ms: describeLatency(totals, index, percentiles.get(index)),
  }));
  return { bucket, timezone: zone.name, buckets };
}
