// Every guess made and everything left out, each with what settles it.
import type { Note } from '../formats/batch.js';
import type { FilterName, Options } from '../summary/options.js';
import type { Warning } from '../summary/summary.js';
import { type Accounts, sumOf } from './accounts.js';
import { NUMBER_FILTERS, TEXT_FILTERS } from './filter-terms.js';
import type { Ledger } from './ledger.js';

const NAMES_SHOWN = 3;

const NOTE_MESSAGES: [Note, (files: string) => string][] = [
  ['not_utf8', (files) => `Bytes in ${files} that are not UTF-8 were read as Windows-1252.`],
  [
    'latency_guessed',
    (files) =>
      `The decimal number after the usual fields of ${files} was read as the request time in seconds. To be sure of it, log it as rt=$request_time.`,
  ],
  [
    'latency_unit_unknown',
    (files) =>
      `Lines of ${files} end in a whole number, which could be anything, so it gives no latency. If it is the request time, log it with its name and unit: rt=$request_time in nginx, rt=%Dus in Apache.`,
  ],
];

export function listNames(names: Iterable<string>): string {
  const all = [...new Set(names)];
  const more = all.length - NAMES_SHOWN;
  return more > 0 ? `${all.slice(0, NAMES_SHOWN).join(', ')} and ${more} more` : all.join(', ');
}

function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export interface WarningFacts {
  options: Options;
  ignoredFields: string[];
  ledgers: Ledger[];
  accounts: Accounts;
  bytesSent: number | null;
}

export function collectWarnings({ options, ignoredFields, ledgers, accounts, bytesSent }: WarningFacts): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): number => warnings.push({ code, message });

  if (ignoredFields.length > 0) {
    warn('unknown_field', `Ignored, as no option has this name: ${listNames(ignoredFields)}.`);
  }
  const empty = accounts.files.filter((file) => file.total_lines === 0).map((file) => file.name);
  if (empty.length > 0) warn('empty_file', `Left out, as there is nothing in it: ${listNames(empty)}.`);

  for (const [note, message] of NOTE_MESSAGES) {
    const files = ledgers.filter((ledger) => ledger.notes.has(note)).map((ledger) => ledger.name);
    if (files.length > 0) warn(note, message(listNames(files)));
  }
  if (options.client_from === 'forwarded' && !ledgers.some((ledger) => ledger.notes.has('forwarded_seen'))) {
    warn(
      'no_forwarded_address',
      'No line has a forwarded address, so clients are the connecting addresses. Log "$http_x_forwarded_for" after the user agent, or leave client_from out.',
    );
  }

  const failing = sumOf(ledgers, (ledger) => ledger.failingHealthChecks);
  if (failing > 0) {
    warn(
      'health_checks_failing',
      `${plural(failing, 'excluded health check')} failed with a status of 400 or more. Set health_checks=include to count them.`,
    );
  }

  for (const [name, { column }] of Object.entries({ ...NUMBER_FILTERS, ...TEXT_FILTERS })) {
    if (!options[name as FilterName] || ledgers.some((ledger) => ledger.fields.has(column))) continue;
    warn('filter_field_missing', `The filter ${name} has nothing to go by: this log has no ${column} field.`);
  }
  const filteredOut = accounts.filtered.find(({ reason }) => reason === 'filter');
  if (filteredOut && accounts.lines.matched_lines === 0) {
    warn('no_match', `The filters match none of the log's ${plural(filteredOut.count, 'record')}.`);
  }
  if (bytesSent !== null && bytesSent > Number.MAX_SAFE_INTEGER) {
    warn(
      'implausible_sizes',
      'Response sizes add up to over 9 petabytes. The bytes of a table row stop at that figure.',
    );
  }
  return warnings;
}
