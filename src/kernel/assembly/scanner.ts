// Walks a program of steps over each line, 16 bytes at a time. It never guesses: a line that does not fit the
// program exactly is marked unsure, for the format's own definition to decide.
import { STEP_BYTES, StepKind, SURE, UNSURE } from '../steps';
import { COMMON_LOG_TIME_BYTES, offsetMinutes, readCommonLogTime, timeMs } from './time';

const LF: u8 = 0x0a;
const CR: u8 = 0x0d;
const SPACE: u8 = 0x20;
const QUOTE: u8 = 0x22;
const PLUS: u8 = 0x2b;
const COMMA: u8 = 0x2c;
const DASH: u8 = 0x2d;
const DOT: u8 = 0x2e;
const COLON: u8 = 0x3a;
const BACKSLASH: u8 = 0x5c;
const NO_MATCH: usize = 0;

// Every search stops at a line feed, and one follows every text, so none needs a bound.

function findByte(from: usize, byte: u8): usize {
  let at = from;
  while (true) {
    const chunk = v128.load(at);
    const hits = i8x16.bitmask(v128.or(i8x16.eq(chunk, i8x16.splat(byte)), i8x16.eq(chunk, i8x16.splat(LF))));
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

function skipDigits(from: usize): usize {
  let at = from;
  while (u32(load<u8>(at)) - 0x30 <= 9) at++;
  return at;
}

function findDecimalEnd(from: usize): usize {
  const digits = load<u8>(from) === DASH || load<u8>(from) === PLUS ? from + 1 : from;
  const end = skipDigits(digits);
  if (end === digits) return load<u8>(from) === DASH ? digits : NO_MATCH;
  return load<u8>(end) === DOT && skipDigits(end + 1) > end + 1 ? skipDigits(end + 1) : end;
}

/** Fills one row, whose cells lie `rowOffset` bytes into their columns. Returns whether the line fits the program. */
function scanLine(program: usize, lineStart: usize, lineEnd: usize, rowOffset: u32): bool {
  let at = lineStart;
  for (let step = program; at !== NO_MATCH && at <= lineEnd; step += STEP_BYTES) {
    const byte = load<u8>(step, 4);
    const cell = load<u32>(step, 8) + rowOffset;
    const start = at;
    switch (load<i32>(step)) {
      case StepKind.Literal:
        if (load<u8>(at++) !== byte) return false;
        break;
      case StepKind.Spaces:
        while (load<u8>(at) === SPACE) at++;
        break;
      case StepKind.Word:
        at = inline.always(findWordEnd(at, byte));
        if (at === start || load<u8>(at) !== byte) return false;
        storeSpan(cell, start, at++);
        break;
      case StepKind.LoneWord:
        at = findWordEnd(at, byte);
        if (at === start || load<u8>(at) !== byte || load<u8>(at - 1) === COMMA) return false;
        if (load<u8>(at - 1) === COLON || load<u8>(at, 1) === COLON || load<u8>(at, 1) === SPACE) return false;
        storeSpan(cell, start, at++);
        break;
      case StepKind.LastWord:
        storeSpan(cell, start, lineEnd);
        return lineEnd > start && findWordEnd(at, SPACE) === lineEnd;
      case StepKind.Text:
        if (at + load<u32>(step, 12) > lineEnd) return false;
        at = findByte(at + load<u32>(step, 12), byte);
        if (load<u8>(at) !== byte) return false;
        storeSpan(cell, start, at);
        break;
      case StepKind.Quoted:
        at = findClosingQuote(at);
        if (load<u8>(at) !== QUOTE) return false;
        storeSpan(cell, start, at++);
        break;
      case StepKind.Decimal:
        at = findDecimalEnd(at);
        storeSpan(cell, start, at);
        break;
      case StepKind.Integer:
        at = inline.always(readInteger(at, cell));
        break;
      case StepKind.IntegerOrDash:
        store<f64>(cell, 0);
        at = load<u8>(at) === DASH ? at + 1 : inline.always(readInteger(at, cell));
        break;
      case StepKind.CommonLogTime:
        if (!readCommonLogTime(at)) return false;
        store<f64>(cell, timeMs);
        store<f64>(load<u32>(step, 12) + rowOffset, f64(offsetMinutes));
        at += COMMON_LOG_TIME_BYTES;
        break;
      case StepKind.MayEnd:
        if (at === lineEnd) return true;
        break;
      case StepKind.Optional:
        if (load<u8>(at) > SPACE && load<u8>(at) !== byte) step += load<u32>(step, 12) * STEP_BYTES;
        break;
      case StepKind.Rest:
        storeSpan(cell, at, lineEnd);
        return true;
      case StepKind.End:
        return at === lineEnd;
    }
  }
  return false;
}

/** Tries the program on the text of each unsure row. Returns how many stay unsure; their cells hold nothing of use. */
export function scan(program: usize, texts: usize, firstRow: u32, rows: u32, verdicts: usize): u32 {
  let unsure: u32 = 0;
  for (let row = firstRow; row < rows; row++) {
    if (load<u8>(verdicts + row) !== UNSURE) continue;
    const text = texts + row * 8;
    if (scanLine(program, load<u32>(text), load<u32>(text, 4), row * 8)) store<u8>(verdicts + row, SURE);
    else unsure++;
  }
  return unsure;
}

/**
 * Finds up to `maxRows` whole lines from `from`, and returns how many. Writes where each starts, with one more start
 * after the last, and the span of each without its LF and one CR.
 */
export function splitLines(from: usize, end: usize, maxRows: u32, lineStarts: usize, texts: usize): u32 {
  let start = from;
  let row: u32 = 0;
  store<u32>(lineStarts, start);
  for (let at = from; at < end; at += 64) {
    let lineFeeds =
      lineFeedsAt(at) | (lineFeedsAt(at + 16) << 16) | (lineFeedsAt(at + 32) << 32) | (lineFeedsAt(at + 48) << 48);
    for (; lineFeeds !== 0; lineFeeds &= lineFeeds - 1) {
      const lineFeed = at + usize(ctz(lineFeeds));
      storeSpan(texts + row * 8, start, lineFeed > start && load<u8>(lineFeed - 1) === CR ? lineFeed - 1 : lineFeed);
      start = lineFeed + 1;
      store<u32>(lineStarts + ++row * 4, start);
      if (row === maxRows || start === end) return row;
    }
  }
  return row;
}

function lineFeedsAt(at: usize): u64 {
  return u64(i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(LF))));
}
