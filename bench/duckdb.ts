// DuckDB as a program: `duckdb.js THREADS FILE` loads a common or combined log, computes the like tables, and prints
// its answer with the time that took. Its CSV reader splits the fields, which is faster than a regular expression.
import { closeSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Answer } from './answer.js';

type Row = (string | number | null)[];

interface Connection {
  runAndReadAll(sql: string): Promise<{ getRowsJS(): unknown[][] }>;
}

const [threads, path] = process.argv.slice(2);
const { DuckDBInstance } = createRequire(new URL('../../bench/', import.meta.url))('@duckdb/node-api');
const connection: Connection = await (await DuckDBInstance.create(':memory:', { threads })).connect();

async function query(sql: string): Promise<Row[]> {
  const rows = (await connection.runAndReadAll(sql)).getRowsJS();
  return rows.map((row) => row.map((cell) => (typeof cell === 'bigint' ? Number(cell) : cell)) as Row);
}

/** As someone would who has looked at the file: no column is read, and no table made, that the log does not have. */
function firstLine(): string {
  const head = Buffer.alloc(8192);
  const file = openSync(path, 'r');
  readSync(file, head);
  closeSync(file);
  return head.toString().split('\n')[0];
}

const hasAgents = firstLine().split('"').length > 3;
const hasLatency = firstLine().includes(' rt=');
const names = ['client', 'ident', 'name', 'stamp', 'zone', 'request', 'status', 'bytes'];
if (hasAgents) names.push('referrer', 'agent');
if (hasLatency) names.push('rt');
const columns = names.map((name) => `${name}: ${{ status: 'SMALLINT', bytes: 'BIGINT' }[name] ?? 'VARCHAR'}`);
const CLASSES = 'count_if(status BETWEEN 400 AND 499), count_if(status BETWEEN 500 AND 599)';
const LATENCY = hasLatency ? ', avg(latency), max(latency), approx_quantile(latency, [0.5, 0.9, 0.95, 0.99])' : '';
const ID = '/([0-9]+|[0-9a-fA-F]{16,}|[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12})(/|$)';

await query('SET preserve_insertion_order = false');
const started = performance.now();
await query(`
  CREATE TABLE log AS
  SELECT client, strptime(stamp, '[%d/%b/%Y:%H:%M:%S') AS time, split_part(request, ' ', 1) AS method,
    split_part(request, ' ', 2) AS target, status, bytes
    ${hasAgents ? ', referrer, agent' : ''} ${hasLatency ? ', rt[4:]::DOUBLE AS latency' : ''}
  FROM read_csv('${path.replaceAll("'", "''")}', delim = ' ', quote = '"', escape = '\\', nullstr = '-', header = false,
    auto_detect = false, ignore_errors = true, columns = {${columns}})
  WHERE request LIKE '% HTTP/%'`);
await query(`
  CREATE TABLE requests AS
  SELECT method, target, count(*) AS n, count_if(status BETWEEN 400 AND 499) AS n4,
    count_if(status BETWEEN 500 AND 599) AS n5, sum(bytes)::BIGINT AS bytes ${hasLatency ? ', sum(latency) AS latency' : ''}
  FROM log GROUP BY ALL`);
await query(
  'CREATE TABLE ranking AS SELECT method, target, n FROM requests ORDER BY n DESC, target, method LIMIT 250000',
);
await query(`
  CREATE TABLE routes AS
  SELECT method, regexp_replace(split_part(target, '?', 1), '${ID}', '/:id\\3', 'g') AS route, sum(n) AS n, sum(n4) AS n4,
    sum(n5) AS n5, sum(bytes) AS bytes ${hasLatency ? ', sum(latency) / sum(n) AS mean' : ''}
  FROM requests GROUP BY ALL`);
await query(
  `CREATE TABLE clients AS SELECT client, count(*) AS n, ${CLASSES}, sum(bytes), max(time) FROM log GROUP BY ALL`,
);

const [[matched, bytes]] = await query(`SELECT count(*), sum(bytes), min(time), max(time) ${LATENCY} FROM log`);
const one = async (sql: string): Promise<number> => Number((await query(sql))[0][0]);
const answer: Answer = {
  matched_lines: Number(matched),
  bytes_sent: Number(bytes),
  statuses: Object.fromEntries(await query('SELECT status, count(*) FROM log GROUP BY ALL')),
  methods: Object.fromEntries(await query('SELECT method, sum(n) FROM routes GROUP BY ALL')),
  distinct_requests: await one('SELECT count(*) FROM requests'),
  top_requests: await query('FROM ranking ORDER BY n DESC, target, method LIMIT 100'),
  distinct_clients: await one('SELECT count(*) FROM clients'),
  top_clients: await query('SELECT client, n FROM clients ORDER BY n DESC, client LIMIT 100'),
  distinct_routes: await one('SELECT count(*) FROM routes'),
  top_routes: await query(
    'SELECT method, route, n, n4, n5, bytes FROM routes ORDER BY n DESC, route, method LIMIT 100',
  ),
  not_found: await query(`
    SELECT split_part(target, '?', 1) AS path, count(*) AS n FROM log WHERE status = 404
    GROUP BY ALL ORDER BY n DESC, path LIMIT 100`),
};
await query(
  `SELECT date_trunc('hour', time), count(*), ${CLASSES}, sum(bytes) ${LATENCY} FROM log GROUP BY ALL ORDER BY 1`,
);
await query('FROM routes WHERE n4 + n5 > 0 ORDER BY n5 DESC, n4 DESC LIMIT 100');
if (hasLatency) await query('FROM routes ORDER BY mean DESC LIMIT 100');
if (hasAgents) {
  answer.referrers = await query(`
    SELECT lower(split_part(referrer, '/', 3)) AS site, sum(n) AS n
    FROM (SELECT referrer, count(*) AS n FROM log WHERE referrer IS NOT NULL GROUP BY ALL)
    GROUP BY ALL ORDER BY n DESC, site LIMIT 100`);
  answer.distinct_agents = await one('SELECT count(*) FROM (SELECT agent, count(*) FROM log GROUP BY ALL)');
}
process.stdout.write(JSON.stringify({ answer, ms: performance.now() - started }));
