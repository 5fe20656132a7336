// The account of what became of every line.
import { type Batch, type Note, Outcome } from '../formats/batch.js';
import type { FilterReason, RejectReason } from '../summary/summary.js';

export const FILTER_REASONS: [Outcome, FilterReason][] = [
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
const OPTIONAL_TEXT = ['client', 'method', 'target', 'host', 'referrer', 'agent'] as const;
const OPTIONAL_NUMBERS = ['time', 'status', 'latency'] as const;
export type Field = (typeof OPTIONAL_TEXT)[number] | (typeof OPTIONAL_NUMBERS)[number];

/** The lines of one file within one slice. Plain data, which can change threads. */
export interface Ledger {
  /** Where the lines stand in the input: the slice's number. */
  slice: number;
  name: string;
  format: string | null;
  bytes: number;
  lines: number;
  /** Lines by outcome. */
  outcomes: number[];
  /** The first rejected lines of each outcome, numbered from 1 within this ledger. */
  samples: { outcome: Outcome; line: number; text: string }[];
  notes: Set<Note>;
  /** The fields that some record has, counted or not. */
  fields: Set<Field>;
  /** The range of the records' UTC offsets, in minutes. */
  lowestOffset: number;
  highestOffset: number;
  failingHealthChecks: number;
}

export function openLedger(slice: number, name: string, format: string | null): Ledger {
  return {
    slice,
    name,
    format,
    bytes: 0,
    lines: 0,
    outcomes: new Array(Outcome.LineTooLong + 1).fill(0),
    samples: [],
    notes: new Set(),
    fields: new Set(),
    lowestOffset: Infinity,
    highestOffset: -Infinity,
    failingHealthChecks: 0,
  };
}

export function enterRejection(ledger: Ledger, outcome: Outcome, bytes: Buffer, start: number, end: number): void {
  ledger.lines++;
  if (++ledger.outcomes[outcome] > SAMPLES_PER_REASON) return;
  const characters = [...bytes.toString('utf8', start, Math.min(end, start + 4 * (SAMPLE_CHARACTERS + 1)))];
  const text = characters.slice(0, SAMPLE_CHARACTERS).join('') + (characters.length > SAMPLE_CHARACTERS ? '…' : '');
  ledger.samples.push({ outcome, line: ledger.lines, text });
}

/** Enters a batch whose outcomes are final. */
export function enterBatch(ledger: Ledger, batch: Batch): void {
  const { rows, outcomes, utcOffset } = batch;
  let records = 0;
  const linesBefore = ledger.lines;
  let { lowestOffset, highestOffset } = ledger;
  for (let row = 0; row < rows; row++) {
    const outcome: Outcome = outcomes[row];
    if (outcome >= Outcome.Unrecognized) {
      ledger.lines = linesBefore + row;
      enterRejection(ledger, outcome, batch.memory, batch.lineStarts[row], batch.lineEnd(row));
      continue;
    }
    if (outcome === Outcome.Record) records++;
    else ledger.outcomes[outcome]++;
    if (utcOffset[row] < lowestOffset) lowestOffset = utcOffset[row];
    if (utcOffset[row] > highestOffset) highestOffset = utcOffset[row];
  }
  ledger.outcomes[Outcome.Record] += records;
  Object.assign(ledger, { lines: linesBefore + rows, lowestOffset, highestOffset });
  enterFields(ledger.fields, batch);
}

function enterFields(fields: Set<Field>, batch: Batch): void {
  const { outcomes, rows } = batch;
  for (const field of OPTIONAL_TEXT) {
    if (fields.has(field)) continue;
    const spans = batch[field];
    let row = 0;
    while (row < rows && (spans[2 * row] < 0 || outcomes[row] >= Outcome.Unrecognized)) row++;
    if (row < rows) fields.add(field);
  }
  for (const field of OPTIONAL_NUMBERS) {
    if (fields.has(field)) continue;
    const numbers = batch[field];
    let row = 0;
    while (row < rows && (Number.isNaN(numbers[row]) || outcomes[row] >= Outcome.Unrecognized)) row++;
    if (row < rows) fields.add(field);
  }
}
