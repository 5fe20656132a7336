import { AnalysisError } from '../summary/failure.js';
import type { Ranking, SummaryHead } from '../summary/json.js';
import { MAX_TOP } from '../summary/option-values.js';
import type { Options } from '../summary/options.js';
import { formatInstant, MINUTE_MS, TimeZone } from '../summary/time-zone.js';
import { omittedFrom } from '../summary/top.js';
import { describeAccess } from './access-sections.js';
import type { AccessTally } from './access-tally.js';
import { type Accounts, settleAccounts } from './accounts.js';
import { evaluateAlerts } from './alerts.js';
import type { Ledger } from './ledger.js';
import { rankingOf } from './ranking.js';
import { collectWarnings } from './warnings.js';

function reportZone(options: Options, ledgers: Ledger[]): TimeZone {
  if (options.report_timezone) return TimeZone.named(options.report_timezone);
  const lowest = ledgers.reduce((least, ledger) => Math.min(least, ledger.lowestOffset), Infinity);
  const highest = ledgers.reduce((most, ledger) => Math.max(most, ledger.highestOffset), -Infinity);
  return TimeZone.fixed(lowest === highest ? lowest * MINUTE_MS : 0);
}

function noValidLines({ rejections }: Accounts): AnalysisError {
  const advice = rejections.some(({ reason }) => reason === 'irregular_request')
    ? 'Its requests are not the usual three words; set profile=lenient to count them'
    : 'Expected access log lines such as: 192.0.2.1 - - [22/Mar/2026:15:32:01 +0000] "GET / HTTP/1.1" 200 512';
  return new AnalysisError({
    code: 'malformed_dataset',
    message: `input contained no valid log lines. ${advice}`,
    samples: rejections.flatMap(({ samples }) => samples),
  });
}

/** The summary of a whole input, from its merged tally and all its ledgers. */
export function summarize(
  tally: AccessTally,
  allLedgers: Ledger[],
  options: Options,
  ignoredFields: string[],
): { head: SummaryHead; ranking: Ranking } {
  const ledgers = allLedgers.toSorted((a, b) => a.slice - b.slice);
  const accounts = settleAccounts(ledgers);
  const { input_bytes, lines, files, filtered, rejections } = accounts;
  if (lines.rejected_lines === lines.total_lines) throw noValidLines(accounts);

  const total = lines.matched_lines;
  const sections = describeAccess(tally, options, reportZone(options, ledgers));
  const ranking = rankingOf(tally.requests.requests, options.top ?? MAX_TOP);
  let ranked = 0;
  for (let row = 0; row < ranking.rows; row++) ranked += ranking.countOf(row);
  const { earliest, latest } = tally.minutes;
  const spanSeconds = Math.round((latest - earliest) * 1000) / 1e6;
  const figures = { ...lines, ...sections, requests_total: total };
  const head: SummaryHead = {
    schema_version: 1,
    kind: 'access',
    options,
    input_bytes,
    ...lines,
    row_count: total,
    requests_total: total,
    requests_per_sec: spanSeconds > 0 ? total / spanSeconds : 0,
    files,
    filtered,
    rejections,
    warnings: collectWarnings({ options, ignoredFields, ledgers, accounts, bytesSent: sections.bytes_sent }),
    alerts: evaluateAlerts(options.alert_if ?? [], figures, (field) => ledgers.some(({ fields }) => fields.has(field))),
    time_range: earliest <= latest ? { earliest: formatInstant(earliest), latest: formatInstant(latest) } : null,
    ...sections,
    ranked_requests_omitted: omittedFrom(figures, ranking.rows, ranked),
  };
  return { head, ranking };
}
