// Adds the slices' ledgers up to the summary's account of files and lines.
import { Outcome } from '../formats/batch.js';
import type { Sample, Summary } from '../summary/summary.js';
import { FILTER_REASONS, type Ledger, REJECT_REASONS, SAMPLES_PER_REASON } from './ledger.js';

type LineCounts = Pick<Summary, 'total_lines' | 'matched_lines' | 'filtered_lines' | 'rejected_lines'>;

export interface Accounts extends Pick<Summary, 'input_bytes' | 'files' | 'filtered' | 'rejections'> {
  lines: LineCounts;
}

export function sumOf(ledgers: Ledger[], value: (ledger: Ledger) => number): number {
  return ledgers.reduce((sum, ledger) => sum + value(ledger), 0);
}

function linesWith(ledgers: Ledger[], outcome: Outcome): number {
  return sumOf(ledgers, (ledger) => ledger.outcomes[outcome]);
}

function lineCounts(ledgers: Ledger[]): LineCounts {
  const linesWithAny = (reasons: [Outcome, string][]): number =>
    reasons.reduce((sum, [outcome]) => sum + linesWith(ledgers, outcome), 0);
  return {
    total_lines: sumOf(ledgers, (ledger) => ledger.lines),
    matched_lines: linesWith(ledgers, Outcome.Record),
    filtered_lines: linesWithAny(FILTER_REASONS),
    rejected_lines: linesWithAny(REJECT_REASONS),
  };
}

/** `ledgers` are in the order of the input. */
export function settleAccounts(ledgers: Ledger[]): Accounts {
  const files = new Map<string, Ledger[]>();
  for (const ledger of ledgers) files.get(ledger.name)?.push(ledger) ?? files.set(ledger.name, [ledger]);

  const samples = new Map<Outcome, Sample[]>(REJECT_REASONS.map(([outcome]) => [outcome, []]));
  for (const [file, parts] of files) {
    let linesBefore = 0;
    for (const part of parts) {
      for (const { outcome, line, text } of part.samples) {
        const kept = samples.get(outcome);
        if (kept && kept.length < SAMPLES_PER_REASON) kept.push({ file, line: linesBefore + line, text });
      }
      linesBefore += part.lines;
    }
  }

  return {
    input_bytes: sumOf(ledgers, (ledger) => ledger.bytes),
    lines: lineCounts(ledgers),
    files: Array.from(files, ([name, parts]) => ({
      name,
      format: parts[0].format,
      compression: null,
      encoding: parts.some((part) => part.notes.has('not_utf8')) ? 'windows-1252' : 'utf-8',
      bytes: sumOf(parts, (part) => part.bytes),
      ...lineCounts(parts),
    })),
    filtered: FILTER_REASONS.map(([outcome, reason]) => ({ reason, count: linesWith(ledgers, outcome) })).filter(
      ({ count }) => count > 0,
    ),
    rejections: REJECT_REASONS.map(([outcome, reason]) => ({
      reason,
      count: linesWith(ledgers, outcome),
      samples: samples.get(outcome) ?? [],
    })).filter(({ count }) => count > 0),
  };
}
