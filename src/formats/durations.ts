import { DOT, isDigit, NameTable } from './bytes.js';

// Units, in microseconds.
export const NANOSECOND = 0.001;
export const MICROSECOND = 1;
export const MILLISECOND = 1000;
export const SECOND = 1_000_000;

/** Anything longer, over 11 days, is a point in time rather than a request's duration. */
const MAX_DURATION = 1_000_000 * SECOND;

const UNITS = new NameTable([
  ['ns', NANOSECOND],
  ['us', MICROSECOND],
  ['µs', MICROSECOND],
  ['μs', MICROSECOND],
  ['ms', MILLISECOND],
  ['s', SECOND],
  ['sec', SECOND],
]);

/** Reads numbers such as `12`, `0.123` and `1.5ms` from bytes. One object is reused, to keep the hot path free of garbage. */
export class DurationReader {
  /** Digits after the point. */
  decimals = 0;
  /** The unit written after the number, or 0. */
  unit = 0;
  private value = 0;

  /** Whether the bytes are a number, with or without a unit. */
  read(bytes: Uint8Array, start: number, end: number): boolean {
    let at = start;
    let digits = 0;
    let scale = 1;
    while (at < end && isDigit(bytes[at])) digits = digits * 10 + bytes[at++] - 0x30;
    if (at === start) return false;
    this.decimals = 0;
    if (at + 1 < end && bytes[at] === DOT && isDigit(bytes[at + 1])) {
      for (at++; at < end && isDigit(bytes[at]); at++, this.decimals++) {
        digits = digits * 10 + bytes[at] - 0x30;
        scale *= 10;
      }
    }
    this.value = digits / scale;
    this.unit = at < end ? (UNITS.get(bytes, at, end) ?? 0) : 0;
    return at === end || this.unit !== 0;
  }

  /** The number just read in whole microseconds, taken in `assumedUnit` if it gave none; NaN if that is no duration. */
  microseconds(assumedUnit: number): number {
    const duration = Math.round(this.value * (this.unit || assumedUnit));
    return duration < MAX_DURATION ? duration : Number.NaN;
  }
}
