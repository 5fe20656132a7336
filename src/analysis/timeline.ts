import type { BucketSize, Timeline } from '../summary/summary.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, type TimeZone } from '../summary/time-zone.js';
import { COUNT, Grid } from './cells.js';
import type { Percentiles } from './histograms.js';
import type { Minutes } from './minutes.js';
import { LATENCY_COUNT, TIMED_TRAFFIC } from './traffic.js';

/** Goes by the central 99% of records, so that a stray timestamp does not decide. */
function automaticBucket(minutes: Float64Array, counts: Float64Array): BucketSize {
  const trimmed = counts.reduce((sum, count) => sum + count, 0) / 200;
  let first = 0;
  let last = counts.length - 1;
  for (let seen = counts[first]; seen <= trimmed; seen += counts[first]) first++;
  for (let seen = counts[last]; seen <= trimmed; seen += counts[last]) last--;
  const span = (minutes[last] - minutes[first]) * MINUTE_MS;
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
  describe: (cells: Float64Array, id: number, percentiles?: Percentiles) => Omit<Timeline['buckets'][number], 'start'>,
): Timeline | null {
  const { idOfMinute } = tally;
  const { cells } = tally.grid;
  if (idOfMinute.size === 0) return null;
  const minutes = Float64Array.from(idOfMinute.keys()).sort();
  const ids = minutes.map((minute) => idOfMinute.get(minute) ?? 0);
  const bucket =
    chosenBucket ??
    automaticBucket(
      minutes,
      ids.map((id) => cells[id + COUNT]),
    );

  const totals = new Grid(TIMED_TRAFFIC);
  const idOfStart = new Map<number, number>();
  const idOfPeriod = new Map<number, number>();
  let periodsFitBuckets = true;
  let lastStart = Number.NaN;
  let id = 0;
  for (let index = 0; index < minutes.length; index++) {
    const start = bucketStart(minutes[index] * MINUTE_MS, bucket, zone);
    if (start !== lastStart) {
      id = idOfStart.get(start) ?? totals.addRow();
      idOfStart.set(start, id);
      lastStart = start;
    }
    totals.merge(id, cells, ids[index]);
    if (cells[ids[index] + LATENCY_COUNT] === 0) continue;
    const period = tally.periodOf(minutes[index]);
    periodsFitBuckets &&= (idOfPeriod.get(period) ?? id) === id;
    idOfPeriod.set(period, id);
  }

  const percentiles = tally.histograms.percentiles((period) =>
    periodsFitBuckets ? idOfPeriod.get(period) : undefined,
  );
  const buckets = Array.from(idOfStart, ([start, id]) => ({
    start: zone.format(start),
    ...describe(totals.cells, id, percentiles.get(id)),
  }));
  return { bucket, timezone: zone.name, buckets };
}
