// The formats that detection tries, each kind from the most specific to the least.
import { nginxVariables, parseLogFormat } from '../summary/log-format.js';
import { EVENT_PATTERNS, patternParser } from './application/patterns.js';
import { hasLevelHead } from './application/plain.js';
import { type Batch, Outcome } from './batch.js';
import { combinedParser } from './combined.js';
import type { Fitter, Reader } from './format.js';
import { AFTER_COMBINED, BEFORE_COMBINED, type LayoutFormat } from './layouts/catalog.js';
import { inferLogFormat } from './layouts/infer.js';
import { compileLayout, type Layout } from './layouts/layout.js';
import { layoutParser } from './layouts/parser.js';
import { fitCsv } from './structured/csv.js';
import { fitRecords } from './structured/records.js';
import { fitW3c } from './structured/w3c.js';
import type { Workbench } from './workbench.js';

/** Each guess that is tried takes some of the kernel's memory for good. */
const MAX_GUESSES = 8;
const SYNTAXES = ['json', 'ltsv', 'logfmt'] as const;

export function unsureRows(batch: Batch): number[] {
  const rows: number[] = [];
  for (let row = 0; row < batch.rows; row++)
    if (batch.outcomes[row] === Outcome.Unsure && batch.latin1(row).trim() !== '') rows.push(row);
  return rows;
}

function fitLayouts({ name, layouts, sign }: LayoutFormat): Fitter {
  return (bench) => {
    const isSeen =
      !sign ||
      bench.options.format === name ||
      unsureRows(bench.batch).some((row) => sign.test(bench.batch.latin1(row)));
    return isSeen ? { name, open: () => layoutParser(bench, layouts()) } : undefined;
  };
}

export function combinedReader(bench: Workbench): Reader {
  return { name: 'combined', open: () => combinedParser(bench) };
}

export function pastedLayout(bench: Workbench, logFormat: string): Layout {
  return bench.once(logFormat, () => compileLayout(parseLogFormat(logFormat)));
}

export function accessCandidates(bench: Workbench): Fitter[] {
  const { log_format } = bench.options;
  if (log_format)
    return [() => ({ name: 'log_format', open: () => layoutParser(bench, [pastedLayout(bench, log_format)]) })];
  return [
    fitW3c,
    ...BEFORE_COMBINED.map(fitLayouts),
    combinedReader,
    ...AFTER_COMBINED.map(fitLayouts),
    ...SYNTAXES.map(
      (syntax): Fitter =>
        () =>
          fitRecords(bench, syntax, 'access'),
    ),
    () => fitCsv(bench, 'access'),
  ];
}

/** Layouts guessed from single lines. `isInLog`: the lines are some program's messages. */
export function guessedReaders(bench: Workbench, isInLog: boolean): (Reader & { logFormat: string })[] {
  const { batch } = bench;
  const guesses = new Map<string, number>();
  for (const row of unsureRows(batch).slice(0, 300)) {
    const guess = inferLogFormat(batch.latin1(row));
    // A message such as "GET /a 200" does not make a log an access log.
    const isTooLittle = guess && !/\$request\b/.test(guess) && (isInLog || hasLevelHead(bench, row));
    if (guess && !isTooLittle) guesses.set(guess, (guesses.get(guess) ?? 0) + 1);
  }
  // The guess that recognised the most fields goes first, as lines with a dash for some of them still fit it.
  const known = (guess: string): number => guess.split('$').length - guess.split('$field').length;
  const likeliest = [...guesses]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_GUESSES)
    .map(([guess]) => guess);
  return likeliest
    .sort((a, b) => known(b) - known(a))
    .map((logFormat) => {
      const layout = bench.once(logFormat, () =>
        compileLayout({ tokens: nginxVariables(logFormat), escape: 'backslash' }),
      );
      return { name: 'guessed', logFormat, open: () => layoutParser(bench, [layout]) };
    });
}

export const EVENT_CANDIDATES: Fitter[] = [
  ...EVENT_PATTERNS.map(
    (pattern): Fitter =>
      (bench) => ({ name: pattern.name, open: () => patternParser(bench, pattern) }),
  ),
  ...SYNTAXES.map(
    (syntax): Fitter =>
      (bench) =>
        fitRecords(bench, syntax, 'application'),
  ),
  (bench) => fitCsv(bench, 'application'),
];
