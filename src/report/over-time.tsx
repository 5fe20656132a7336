import type { JSX } from 'preact';
import type { Summary, Timeline } from '../summary/summary.js';
import { Chart } from './chart.js';
import { counted, formatCompact, formatCount, formatLatency, formatPercent, zoneLabel } from './format.js';
import { Card } from './page.js';
import { type Point, type Series, seriesOf } from './series.js';
import { NO_LATENCY } from './tables.js';

const MAX_COLUMNS = 366;
const ENOUGH_COLUMNS = 100;
/** With fewer, a rate or a percentile is mostly noise. */
const REQUESTS_PER_COLUMN = 25;

function columnsFor(requests: number): number {
  return Math.min(Math.max(requests / REQUESTS_PER_COLUMN, ENOUGH_COLUMNS), MAX_COLUMNS);
}

const clientErrorRate = (point: Point): number => (point.clientErrors * 100) / point.count;
const serverErrorRate = (point: Point): number => (point.serverErrors * 100) / point.count;
const meanLatency = (point: Point): number | null => (point.timed > 0 ? point.totalMs / point.timed : null);

function TrafficChart({ series, hasStatuses }: { series: Series; hasStatuses: boolean }): JSX.Element {
  const errorPlots = [
    { name: '4xx', colour: 'warn', value: (point: Point) => point.clientErrors },
    { name: '5xx', colour: 'bad', value: (point: Point) => point.serverErrors },
  ];
  return (
    <Chart
      title={`Requests per ${series.step}`}
      series={series}
      height={170}
      mark="bars"
      plots={[
        {
          name: hasStatuses ? 'No error' : 'Requests',
          colour: 'main',
          value: (point) => point.count - point.clientErrors - point.serverErrors,
        },
        ...(hasStatuses ? errorPlots : []),
      ]}
      leastTop={4}
      formatTick={formatCompact}
      describe={(point) => [
        counted(point.count, 'request'),
        ...errorPlots
          .filter(({ value }) => value(point) > 0)
          .map(({ name, value }) => `${name}: ${formatCount(value(point))}`),
      ]}
    />
  );
}

function ErrorChart({ series }: { series: Series }): JSX.Element {
  return (
    <Chart
      title="Error rate"
      series={series}
      height={100}
      mark="lines"
      plots={[
        { name: '4xx', colour: 'warn', value: clientErrorRate },
        { name: '5xx', colour: 'bad', value: serverErrorRate },
      ]}
      leastTop={1}
      formatTick={formatPercent}
      describe={(point) => [
        `4xx: ${formatPercent(clientErrorRate(point))}`,
        `5xx: ${formatPercent(serverErrorRate(point))}`,
      ]}
    />
  );
}

function LatencyChart({ series }: { series: Series }): JSX.Element {
  const plots = [
    { name: series.isGrouped ? 'Highest p95' : 'p95', colour: 'slow', value: (point: Point) => point.p95 },
    { name: 'Mean', colour: 'main', value: meanLatency },
  ].filter(({ value }) => series.points.some((point) => value(point) !== null));
  return (
    <Chart
      title="Latency"
      series={series}
      height={100}
      mark="lines"
      plots={plots}
      leastTop={1}
      formatTick={formatLatency}
      describe={(point) =>
        plots.map(({ name, value }) => {
          const ms = value(point);
          return `${name}: ${ms === null ? 'none' : formatLatency(ms)}`;
        })
      }
    />
  );
}

export function OverTime({
  summary,
  timeline,
  csv,
}: {
  summary: Summary;
  timeline: Timeline;
  csv?: string;
}): JSX.Element {
  const series = seriesOf(timeline, summary.options.bucket ? MAX_COLUMNS : columnsFor(summary.requests_total));
  return (
    <Card id="timeline" title="Over time" note={zoneLabel(series.zone)} csv={csv}>
      <TrafficChart series={series} hasStatuses={summary.statuses !== null} />
      {summary.statuses && <ErrorChart series={series} />}
      {summary.latency_ms ? <LatencyChart series={series} /> : <p class="hint">{NO_LATENCY}</p>}
      {series.strays > 0 && (
        <p class="hint">
          Not drawn: {counted(series.strays, 'request')} dated far from all the others. The tables and the CSV have
          every request.
        </p>
      )}
    </Card>
  );
}
