// Every table, worked out the obvious way from records that are all held in memory.
import Bowser from 'bowser';
import { isbot } from 'isbot';
import type { Answer, Percentiles } from './answer.js';
import { type ReferenceRecord, routeOf } from './reference-parser.js';

type Records = ReferenceRecord[];
type Group = [key: string, records: Records];

const TOP = 100;
const MAX_RANKED = 250_000;

function groupBy(records: Records, keyOf: (record: ReferenceRecord) => string | undefined): Group[] {
  const groups = new Map<string, Records>();
  for (const record of records) {
    const key = keyOf(record);
    if (key !== undefined) groups.get(key)?.push(record) ?? groups.set(key, [record]);
  }
  return [...groups];
}

/** By each score in turn, highest first, then by the key's bytes. */
export function rank<Value>(
  rows: [string, Value][],
  limit: number,
  ...scores: ((value: Value) => number)[]
): [string, Value][] {
  const scored = rows.map((row) => ({ row, bytes: Buffer.from(row[0]), scores: scores.map((score) => score(row[1])) }));
  scored.sort(
    (a, b) => a.scores.reduce((order, score, index) => order || b.scores[index] - score, 0) || a.bytes.compare(b.bytes),
  );
  return scored.slice(0, limit).map(({ row }) => row);
}

const size = (records: Records): number => records.length;
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const errors =
  (statusClass: number) =>
  (records: Records): number =>
    records.filter(({ status }) => Math.floor(status / 100) === statusClass).length;
const bytesOf = (records: Records): number => sum(records.map((record) => record.bytes));
const latenciesOf = (records: Records): number[] => records.flatMap((record) => record.latency ?? []);
const mean = (values: number[]): number => sum(values) / values.length;
const highest = (values: number[]): number => values.reduce((most, value) => Math.max(most, value), -Infinity);
const isoOf = (time: number): string => new Date(time).toISOString().replace('.000', '');
const counts = (groups: Group[]): Record<string, number> =>
  Object.fromEntries(groups.map(([key, records]) => [key, records.length]));
const topCounts = (groups: Group[]): (string | number)[][] =>
  rank(groups, TOP, size).map(([key, records]) => [key, records.length]);
/** A key is "path NUL method", which sorts by path and then by method. */
export const methodAndPath = (key: string): string[] => key.split('\0').reverse();

function percentilesOf(records: Records): Percentiles[] {
  const sorted = Float64Array.from(latenciesOf(records)).sort();
  const [p50, p90, p95, p99] = [50, 90, 95, 99].map(
    (percent) => sorted[Math.ceil((sorted.length * percent) / 100) - 1],
  );
  return sorted.length > 0 ? [{ p50, p90, p95, p99 }] : [];
}

function bucketsOf(records: Records, times: Float64Array): Group[] {
  const trimmed = Math.floor(times.length / 200);
  const minutes = Math.floor(times[times.length - 1 - trimmed] / 60_000) - Math.floor(times[trimmed] / 60_000);
  const seconds = minutes <= 6 * 60 ? 60 : minutes <= 60 * 24 * 60 ? 3600 : 86_400;
  const offsets = new Set(records.map((record) => record.offsetMinutes * 60));
  const offset = offsets.size === 1 ? [...offsets][0] : 0;
  const startOf = ({ time }: ReferenceRecord): number =>
    Math.floor((time / 1000 + offset) / seconds) * seconds - offset;
  return groupBy(records, (record) => String(startOf(record))).sort(([a], [b]) => Number(a) - Number(b));
}

function agentTables(records: Records): Answer {
  const agents = groupBy(records, (record) => record.agent);
  const people = agents.filter(([agent]) => agent === '-' || !isbot(agent));
  const named = (part: 'browser' | 'os'): Record<string, number> => {
    const totals: Record<string, number> = {};
    for (const [agent, { length }] of people) {
      const name = (agent && Bowser.parse(agent)[part].name) || 'Unknown';
      totals[name] = (totals[name] ?? 0) + length;
    }
    return totals;
  };
  const requestsOf = (groups: Group[]): number => sum(groups.map(([, { length }]) => length));
  return {
    distinct_agents: agents.length,
    bot_requests: requestsOf(agents) - requestsOf(people),
    browsers: named('browser'),
    systems: named('os'),
  };
}

export function referenceTables(records: Records): Answer {
  const times = Float64Array.from(records, (record) => record.time).sort();
  const requests = groupBy(records, ({ target, method }) => `${target}\0${method}`);
  const ranked = rank(requests, MAX_RANKED, size).map(([key, { length }]) => [...methodAndPath(key), length]);
  const clients = groupBy(records, (record) => record.client);
  const routes = groupBy(records, ({ target, method }) => `${routeOf(target)}\0${method}`);
  const routeCells = ([key, group]: Group): (string | number)[] => [
    ...methodAndPath(key),
    group.length,
    errors(4)(group),
    errors(5)(group),
    bytesOf(group),
  ];
  const timedRoutes = routes.filter(([, group]) => latenciesOf(group).length > 0);
  const slowest = rank(timedRoutes, TOP, (group) => mean(latenciesOf(group)));
  const meanAndMax = (latencies: number[]): number[] => [Math.round(mean(latencies)), highest(latencies)];
  const latencies = latenciesOf(records);
  const buckets = bucketsOf(records, times);
  const siteOf = ({ referrer }: ReferenceRecord): string | undefined =>
    referrer && referrer !== '-'
      ? referrer
          .replace(/^[\w+.-]+:\/\//, '')
          .split(/[/?#:]/)[0]
          .toLowerCase()
      : undefined;

  return {
    matched_lines: records.length,
    time_range: times.length > 0 ? [isoOf(times[0]), isoOf(times[times.length - 1])] : null,
    bytes_sent: records.length > 0 ? bytesOf(records) : null,
    statuses: counts(groupBy(records, (record) => String(record.status))),
    methods: counts(groupBy(records, (record) => record.method)),
    ranked_requests: ranked,
    top_requests: ranked.slice(0, TOP),
    distinct_requests: requests.length,
    distinct_clients: clients.length,
    top_clients: topCounts(clients),
    client_details: rank(clients, TOP, size).map(([client, group]) => [
      client,
      errors(4)(group),
      errors(5)(group),
      bytesOf(group),
      isoOf(highest(group.map((record) => record.time))),
    ]),
    distinct_routes: routes.length,
    top_routes: rank(routes, TOP, size).map(routeCells),
    failing_routes: rank(
      routes.filter(([, group]) => errors(4)(group) + errors(5)(group) > 0),
      TOP,
      errors(5),
      errors(4),
    ).map(routeCells),
    slowest_routes: slowest.map(([key, group]) => [...methodAndPath(key), ...meanAndMax(latenciesOf(group))]),
    timeline: buckets.map(([start, group]) => [Number(start), group.length, errors(4)(group), errors(5)(group)]),
    latency: latencies.length > 0 ? [latencies.length, ...meanAndMax(latencies)] : null,
    percentiles: [records, ...[...slowest, ...buckets].map(([, group]) => group)].flatMap(percentilesOf),
    not_found: topCounts(groupBy(records, ({ status, target }) => (status === 404 ? target.split('?')[0] : undefined))),
    hosts: topCounts(groupBy(records, (record) => record.host)),
    referrers: topCounts(groupBy(records, siteOf)),
    ...agentTables(records),
  };
}
