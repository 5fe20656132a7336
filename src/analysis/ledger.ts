// The account of what became of every line.
import { type Batch, isRecord, type Notes, Outcome } from '../formats/batch.js';
import type { Kind } from '../formats/format.js';
import type { YearTrack } from '../formats/years.js';
import type { FilterReason, RejectReason } from '../summary/summary.js';

export const FILTER_REASONS: [Outcome, FilterReason][] = [
  [Outcome.Header, 'header'],
  [Outcome.Continuation, 'continuation'],
  [Outcome.NonAccess, 'non_access'],
  [Outcome.AccessLine, 'access_line'],
  [Outcome.HealthCheck, 'health_check'],
  [Outcome.Filter, 'filter'],
];
export const REJECT_REASONS: [Outcome, RejectReason][] = [
  [Outcome.Unrecognized, 'unrecognized'],
  [Outcome.IrregularRequest, 'irregular_request'],
  [Outcome.InvalidTime, 'invalid_time'],
  [Outcome.BlankLine, 'blank_line'],
  [Outcome.LineTooLong, 'line_too_long'],
];

export const SAMPLES_PER_REASON = 5;
const SAMPLE_CHARACTERS = 300;

/** The columns that a format may leave empty, and that a filter may need. */
const OPTIONAL_TEXT = ['client', 'method', 'target', 'host', 'referrer', 'agent', 'source', 'pattern'] as const;
const OPTIONAL_NUMBERS = ['time', 'status', 'latency', 'level'] as const;
/** A number stands for the field of a `where` filter. */
export type Field = (typeof OPTIONAL_TEXT)[number] | (typeof OPTIONAL_NUMBERS)[number] | number;

/** The lines of one file within one slice. Plain data, which can change threads. */
export interface Ledger {
  /** Where the lines stand in the input: the slice's number, and for a file inside a container, which of them from 1. */
  slice: number;
  part: number;
  /** False if the file began in an earlier slice. */
  startsFile: boolean;
  name: string;
  format: string;
  compression: string | null;
  encoding: string;
  /** The kinds of record that the file's sample had. */
  kinds: Record<Kind, boolean>;
  /** Why the file was not read. A container's own ledger has no lines, only `damage`. */
  leftOut?: 'empty' | 'binary' | 'other_kind' | 'container';
  damage: string[];
  diagnosis?: string;
  /** Of a structured file. */
  fieldNames: string[];
  bytes: number;
  lines: number;
  /** Lines by outcome. */
  outcomes: number[];
  /** The first rejected lines of each outcome, numbered from 1 within this ledger. */
  samples: { outcome: Outcome; line: number; text: string }[];
  notes: Notes;
  /** The fields that some record has, counted or not. */
  fields: Set<Field>;
  /** The range of the records' UTC offsets, in minutes. */
  lowestOffset: number;
  highestOffset: number;
  years?: YearTrack;
  /** The range of the records' times, counted or not. */
  earliest: number;
  latest: number;
  /** Excluded or not. */
  healthChecks: number;
  failingHealthChecks: number;
}

export function openLedger(slice: { number: number; start: number }, part: number, name: string): Ledger {
  return {
    slice: slice.number,
    part,
    startsFile: slice.start === 0,
    name,
    format: 'unknown',
    compression: null,
    encoding: 'utf-8',
    kinds: { access: false, application: false },
    damage: [],
    fieldNames: [],
    bytes: 0,
    lines: 0,
    outcomes: new Array(Outcome.LineTooLong + 1).fill(0),
    samples: [],
    notes: new Map(),
    fields: new Set(),
    lowestOffset: Infinity,
    highestOffset: -Infinity,
    earliest: Infinity,
    latest: -Infinity,
    healthChecks: 0,
    failingHealthChecks: 0,
  };
}

export function partKey({ slice, part }: Pick<Ledger, 'slice' | 'part'>): string {
  return `${slice}.${part}`;
}

/** Lines that were read as records, counted or not. */
export function recordsIn({ outcomes }: Ledger): number {
  return outcomes[Outcome.Record] + outcomes[Outcome.HealthCheck] + outcomes[Outcome.Filter];
}

/** Text of at most so many characters. */
export function clip(bytes: Buffer, start: number, end: number, most: number): string {
  const text = bytes.toString('utf8', start, Math.min(end, start + 4 * (most + 1)));
  if (text.length <= most) return text;
  const characters = [...text];
  return characters.slice(0, most).join('') + (characters.length > most ? '…' : '');
}

export function enterRejection(ledger: Ledger, outcome: Outcome, bytes: Buffer, start: number, end: number): void {
  ledger.lines++;
  if (++ledger.outcomes[outcome] > SAMPLES_PER_REASON) return;
  ledger.samples.push({ outcome, line: ledger.lines, text: clip(bytes, start, end, SAMPLE_CHARACTERS) });
}

/** Enters a batch whose outcomes are final. */
export function enterBatch(ledger: Ledger, batch: Batch): void {
  const { rows, outcomes, utcOffset, time } = batch;
  const linesBefore = ledger.lines;
  let records = 0;
  let { lowestOffset, highestOffset, earliest, latest } = ledger;
  for (let row = 0; row < rows; row++) {
    const outcome: Outcome = outcomes[row];
    if (outcome >= Outcome.Unrecognized) {
      ledger.lines = linesBefore + row;
      enterRejection(ledger, outcome, batch.memory, batch.lineStarts[row], batch.lineEnd(row));
      continue;
    }
    if (outcome === Outcome.Record) records++;
    else ledger.outcomes[outcome]++;
    if (!isRecord(outcome)) continue;
    if (time[row] < earliest) earliest = time[row];
    if (time[row] > latest) latest = time[row];
    if (utcOffset[row] < lowestOffset) lowestOffset = utcOffset[row];
    if (utcOffset[row] > highestOffset) highestOffset = utcOffset[row];
  }
  ledger.outcomes[Outcome.Record] += records;
  ledger.lines = linesBefore + rows;
  Object.assign(ledger, { lowestOffset, highestOffset, earliest, latest });
  enterFields(ledger.fields, batch);
}

function enterFields(fields: Set<Field>, batch: Batch): void {
  const { outcomes, rows } = batch;
  const enterText = (field: Field, spans: Int32Array): void => {
    let row = fields.has(field) ? rows : 0;
    while (row < rows && (spans[2 * row] < 0 || !isRecord(outcomes[row]))) row++;
    if (row < rows) fields.add(field);
  };
  for (const field of OPTIONAL_TEXT) enterText(field, batch[field]);
  for (const [index, spans] of batch.where.entries()) enterText(index, spans);
  for (const field of OPTIONAL_NUMBERS) {
    const numbers = batch[field];
    let row = fields.has(field) ? rows : 0;
    while (row < rows && (Number.isNaN(numbers[row]) || !isRecord(outcomes[row]))) row++;
    if (row < rows) fields.add(field);
  }
}
