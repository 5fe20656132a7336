// The report's first screen: what was read, and whether anything is wrong.
import type { JSX } from 'preact';
import { percentage, responsesInClass } from '../summary/figures.js';
import type { Summary } from '../summary/summary.js';
import {
  counted,
  formatBytes,
  formatCount,
  formatLatency,
  formatPercent,
  formatPeriod,
  formatRate,
  formatSpan,
  zoneLabel,
  zoneOf,
} from './format.js';
import { show } from './printable.js';
import {
  chosenOptions,
  remarksOn,
  type Tone,
  toneOfClientErrors,
  toneOfRejections,
  toneOfServerErrors,
  uploadTitle,
} from './wording.js';

const MAX_LISTED = 24;

interface Figure {
  label: string;
  value?: string;
  detail: string;
  tone?: Tone;
}

function errorFigure(summary: Summary, statusClass: number, label: string, toneOf: (rate: number) => Tone): Figure {
  const count = responsesInClass(summary, statusClass);
  const rate = percentage(count, summary.requests_total);
  if (count === null || rate === null) return { label, detail: 'not in this log' };
  return { label, value: formatPercent(rate), detail: `${formatCount(count)} × ${statusClass}xx`, tone: toneOf(rate) };
}

function figuresOf(summary: Summary): Figure[] {
  const { latency_ms: latency, clients, agents, requests_total: total, rejected_lines, total_lines } = summary;
  const rate = summary.requests_per_sec > 0 ? formatRate(summary.requests_per_sec) : 'counted';
  return [
    { label: 'Requests', value: formatCount(total), detail: rate },
    errorFigure(summary, 5, 'Server errors', toneOfServerErrors),
    errorFigure(summary, 4, 'Client errors', toneOfClientErrors),
    latency
      ? {
          label: 'Latency, p95',
          value: formatLatency(latency.p95 ?? latency.max),
          detail: `median ${formatLatency(latency.p50 ?? 0)}, p99 ${formatLatency(latency.p99 ?? 0)}`,
        }
      : { label: 'Latency, p95', detail: 'not in this log' },
    {
      label: 'Clients',
      value: clients ? formatCount(clients.distinct) : undefined,
      detail: agents
        ? `bots sent ${formatPercent(percentage(agents.bot_requests, total) ?? 0)}`
        : clients
          ? 'distinct'
          : 'not in this log',
    },
    {
      label: 'Rejected lines',
      value: formatCount(rejected_lines),
      detail: `of ${formatCount(total_lines)}`,
      tone: toneOfRejections(percentage(rejected_lines, total_lines) ?? 0),
    },
  ];
}

function factsOf(summary: Summary): string[] {
  const { time_range: range, files, input_bytes, bytes_sent } = summary;
  const zone = zoneOf(summary);
  const formats = [...new Set(files.flatMap((file) => file.format ?? []))].join(', ');
  return [
    range ? `${formatPeriod(range, zone)} ${zoneLabel(zone)}` : '',
    range ? formatSpan(Date.parse(range.latest) - Date.parse(range.earliest)) : '',
    `${formatBytes(input_bytes)} of ${formats} log`,
    bytes_sent === null ? '' : `${formatBytes(bytes_sent)} sent`,
  ].filter(Boolean);
}

export function Overview({ summary, api }: { summary: Summary; api?: (path: string) => string }): JSX.Element {
  const options = chosenOptions(summary);
  const remarks = remarksOn(summary);
  return (
    <>
      <div class="heading">
        <h1>{uploadTitle(summary.files)}</h1>
        {api && (
          <p class="served">
            <a href={api('report.txt')}>Text</a> <a href={api('summary')}>JSON</a>
          </p>
        )}
      </div>
      <ul class="facts">
        {factsOf(summary).map((fact) => (
          <li key={fact}>{fact}</li>
        ))}
      </ul>
      {options.length > 0 && (
        <ul class="chips" aria-label="Options">
          {options.slice(0, MAX_LISTED).map((option) => (
            <li key={option}>{show(option, 80)}</li>
          ))}
          {options.length > MAX_LISTED && <li>and {counted(options.length - MAX_LISTED, 'other')}</li>}
        </ul>
      )}
      {summary.requests_total > 0 && (
        <dl class="figures">
          {figuresOf(summary).map(({ label, value, detail, tone }) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd class={`value ${value ? (tone ?? '') : 'zero'}`}>{value ?? '–'}</dd>
              <dd class="muted">{detail}</dd>
            </div>
          ))}
        </dl>
      )}
      <ul class={`remarks ${remarks[0].tone}`}>
        {remarks.slice(0, MAX_LISTED).map(({ tone, text, section }) => (
          <li key={text} class={tone}>
            {text} {section && <a href={`#${section}`}>Details</a>}
          </li>
        ))}
        {remarks.length > MAX_LISTED && (
          <li class="note">The JSON summary has {counted(remarks.length - MAX_LISTED, 'more remark')}.</li>
        )}
      </ul>
    </>
  );
}
