import { BATCH_ROWS, type Kernel } from '../kernel/kernel.js';

/** What became of a line. The scanner writes the first two, as `SURE` and `UNSURE`. */
export enum Outcome {
  Record,
  /** The scanner left the line to the format's definition. No row leaves a reader so. */
  Unsure,
  HealthCheck,
  Filter,
  Unrecognized,
  IrregularRequest,
  InvalidTime,
  BlankLine,
  LineTooLong,
}

/** Something about a file that its sender should be told. `analysis/warnings.ts` words it. */
export type Note = 'not_utf8' | 'latency_guessed' | 'latency_unit_unknown' | 'forwarded_seen';

export const ABSENT = -1;
const CR = 0x0d;

/**
 * Up to `BATCH_ROWS` lines as columns in the kernel's memory, a row to a line. Every format fills the same columns, so
 * nothing after this knows a format. A text column holds spans of `memory`; a missing number is NaN.
 */
export class Batch {
  rows = 0;
  /** Row `r` starts at `lineStarts[r]`, and its LF is just before `lineStarts[r + 1]`. */
  readonly lineStarts: Int32Array;
  readonly outcomes: Uint8Array;

  readonly client: Int32Array;
  /** One word. */
  readonly method: Int32Array;
  /** The path with its query. */
  readonly target: Int32Array;
  readonly host: Int32Array;
  readonly referrer: Int32Array;
  readonly agent: Int32Array;
  /** What follows the fields that the scanner knows; for the format's own use. */
  readonly tail: Int32Array;

  /** Milliseconds since 1970. */
  readonly time: Float64Array;
  /** The offset from UTC that the line was written with, in minutes. */
  readonly utcOffset: Float64Array;
  readonly status: Float64Array;
  readonly bytes: Float64Array;
  /** Whole microseconds. */
  readonly latency: Float64Array;

  /** Lines that are read straight into this need no copy. */
  readonly input: Buffer;
  /** The kernel's memory from address 0, as far as any span can point. */
  readonly memory: Buffer;
  /** The notes of the file being read. */
  notes = new Set<Note>();
  /** Where the next derived text goes. */
  scratchTop = 0;

  private readonly copiedInput: Buffer;
  private readonly spanColumns: Int32Array[] = [];
  private readonly numberColumns: Float64Array[] = [];

  constructor(
    readonly kernel: Kernel,
    inputBytes: number,
  ) {
    this.lineStarts = kernel.allocateIntegers(BATCH_ROWS + 1);
    this.outcomes = kernel.allocateBytes(BATCH_ROWS);
    this.client = this.addSpans();
    this.method = this.addSpans();
    this.target = this.addSpans();
    this.host = this.addSpans();
    this.referrer = this.addSpans();
    this.agent = this.addSpans();
    this.tail = this.addSpans();
    this.time = this.addNumbers();
    this.utcOffset = this.addNumbers();
    this.status = this.addNumbers();
    this.bytes = this.addNumbers();
    this.latency = this.addNumbers();
    this.input = kernel.allocateBytes(inputBytes);
    this.copiedInput = kernel.allocateBytes(inputBytes);
    this.memory = kernel.view().bytes;
  }

  /** The address of `lines` in `memory`; they are copied there if they lie elsewhere. */
  place(lines: Buffer): number {
    if (lines.buffer === this.input.buffer) return lines.byteOffset;
    this.copiedInput.set(lines);
    return this.copiedInput.byteOffset;
  }

  /** Empties every cell. All bits set is both an absent span and a NaN. */
  clear(): void {
    for (const column of this.spanColumns) this.kernel.exports.fill(column.byteOffset, 0xff, column.byteLength);
    for (const column of this.numberColumns) this.kernel.exports.fill(column.byteOffset, 0xff, column.byteLength);
    this.scratchTop = this.kernel.scratch.byteOffset;
    this.rows = 0;
  }

  clearRow(row: number): void {
    for (const column of this.spanColumns) setSpan(column, row, ABSENT, ABSENT);
    for (const column of this.numberColumns) column[row] = Number.NaN;
  }

  /** Before the LF, less one CR. */
  lineEnd(row: number): number {
    const lineFeed = this.lineStarts[row + 1] - 1;
    return lineFeed > this.lineStarts[row] && this.memory[lineFeed - 1] === CR ? lineFeed - 1 : lineFeed;
  }

  /** Appends bytes of `memory` to the derived text. */
  append(start: number, end: number): void {
    this.kernel.exports.copy(this.scratchTop, start, end - start);
    this.scratchTop += end - start;
  }

  setText(column: Int32Array, row: number, text: string): void {
    const start = this.scratchTop;
    this.scratchTop += this.memory.write(text, start);
    setSpan(column, row, start, this.scratchTop);
  }

  private addSpans(): Int32Array {
    const column = this.kernel.allocateSpans();
    this.spanColumns.push(column);
    return column;
  }

  private addNumbers(): Float64Array {
    const column = this.kernel.allocateNumbers(BATCH_ROWS);
    this.numberColumns.push(column);
    return column;
  }
}

export function setSpan(column: Int32Array, row: number, start: number, end: number): void {
  column[2 * row] = start;
  column[2 * row + 1] = end;
}

/** Turns the lines of one file into rows. */
export interface LineReader {
  /** Fills the batch from the whole lines between two addresses, and returns where it stopped. */
  read(from: number, end: number): number;
}
