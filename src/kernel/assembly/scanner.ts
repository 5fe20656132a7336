// Walks a program of steps over each line, 16 bytes at a time. It never guesses: a line that does not fit the
// program exactly is marked unsure, for the format's own definition to decide.
import { STEP_BYTES, StepKind, SURE, UNSURE } from '../steps';
import { COMMON_LOG_TIME_BYTES, offsetMinutes, readCommonLogTime, timeMs } from './time';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;
const QUOTE: u8 = 0x22;
const DASH: u8 = 0x2d;
const BACKSLASH: u8 = 0x5c;
const NO_MATCH: usize = 0;

// Every search stops at a line feed, and the text ends with one, so none needs a bound.

function findLineFeed(from: usize): usize {
  let at = from;
  while (true) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(LF)));
    if (hits !== 0) return at + ctz(hits);
    at += 16;
  }
}

function findWordEnd(from: usize, delimiter: u8): usize {
  let at = from;
  while (true) {
    const chunk = v128.load(at);
    const hits = i8x16.bitmask(v128.or(i8x16.le_u(chunk, i8x16.splat(SPACE)), i8x16.eq(chunk, i8x16.splat(delimiter))));
    if (hits !== 0) return at + ctz(hits);
    at += 16;
  }
}

/** The first unescaped quote, or else the line feed. */
function findClosingQuote(from: usize): usize {
  let at = from;
  while (true) {
    const chunk = v128.load(at);
    const ends = v128.or(i8x16.eq(chunk, i8x16.splat(QUOTE)), i8x16.eq(chunk, i8x16.splat(LF)));
    const hits = i8x16.bitmask(v128.or(ends, i8x16.eq(chunk, i8x16.splat(BACKSLASH))));
    if (hits === 0) {
      at += 16;
      continue;
    }
    at += ctz(hits);
    if (load<u8>(at) !== BACKSLASH) return at;
    at += load<u8>(at, 1) === LF ? 1 : 2;
  }
}

function storeSpan(cell: usize, start: usize, end: usize): void {
  store<u32>(cell, start);
  store<u32>(cell, end, 4);
}

function readInteger(from: usize, cell: usize): usize {
  let value: i64 = 0;
  let at = from;
  for (let digit = u32(load<u8>(at)) - 0x30; digit <= 9; digit = u32(load<u8>(++at)) - 0x30) {
    value = value * 10 + i64(digit);
  }
  store<f64>(cell, f64(value));
  return at === from || at - from > 15 ? NO_MATCH : at;
}

/** Fills one row, whose cells lie `rowOffset` bytes into their columns. Returns where the next line starts. */
function scanLine(program: usize, lineStart: usize, rowOffset: u32): usize {
  let at = lineStart;
  for (let step = program; at !== NO_MATCH; step += STEP_BYTES) {
    const byte = load<u8>(step, 4);
    const cell = load<u32>(step, 8) + rowOffset;
    switch (load<i32>(step)) {
      case StepKind.Literal:
        if (load<u8>(at++) !== byte) return NO_MATCH;
        break;
      case StepKind.Word: {
        const end = inline.always(findWordEnd(at, byte));
        if (end === at || load<u8>(end) !== byte) return NO_MATCH;
        storeSpan(cell, at, end);
        at = end + 1;
        break;
      }
      case StepKind.Quoted: {
        const end = findClosingQuote(at);
        if (load<u8>(end) !== QUOTE) return NO_MATCH;
        storeSpan(cell, at, end);
        at = end + 1;
        break;
      }
      case StepKind.Integer:
        at = inline.always(readInteger(at, cell));
        break;
      case StepKind.IntegerOrDash:
        store<f64>(cell, 0);
        at = load<u8>(at) === DASH ? at + 1 : inline.always(readInteger(at, cell));
        break;
      case StepKind.CommonLogTime:
        if (!readCommonLogTime(at)) return NO_MATCH;
        store<f64>(cell, timeMs);
        store<f64>(load<u32>(step, 12) + rowOffset, f64(offsetMinutes));
        at += COMMON_LOG_TIME_BYTES;
        break;
      case StepKind.MayEnd:
        if (load<u8>(at) === LF) return at + 1;
        if (load<u8>(at) === CR && load<u8>(at, 1) === LF) return at + 2;
        break;
      case StepKind.Optional:
        if (load<u8>(at) > SPACE && load<u8>(at) !== byte) step += load<u32>(step, 12) * STEP_BYTES;
        break;
      case StepKind.Rest: {
        const lineFeed = findLineFeed(at);
        storeSpan(cell, at, lineFeed > at && load<u8>(lineFeed - 1) === CR ? lineFeed - 1 : lineFeed);
        return lineFeed + 1;
      }
    }
  }
  return NO_MATCH;
}

/**
 * Scans up to `maxRows` whole lines from `from`, and returns how many. Writes each one's verdict, and where each
 * starts; one more start follows the last line. The cells of an unsure row hold nothing of use.
 */
export function scan(program: usize, from: usize, end: usize, maxRows: u32, lineStarts: usize, verdicts: usize): u32 {
  let at = from;
  let row: u32 = 0;
  for (; at < end && row < maxRows; row++) {
    store<u32>(lineStarts + row * 4, at);
    const next = scanLine(program, at, row * 8);
    store<u8>(verdicts + row, next === NO_MATCH ? UNSURE : SURE);
    at = next === NO_MATCH ? findLineFeed(at) + 1 : next;
  }
  store<u32>(lineStarts + row * 4, at);
  return row;
}
