import { expect, vi } from 'vitest';
import { newFolder } from './logs.js';
import { SOON, start, startRedis } from './processes.js';

/** Redis, service nodes and one-thread workers as real processes. A part is one slice of 4 MiB. */
export async function startCluster({ services = 1, workers = 1, ...settings } = {}) {
  const redis = await startRedis();
  const env = {
    PARSERGO_REDIS_URL: redis.url,
    PARSERGO_DATA_DIR: newFolder(),
    PARSERGO_PART_BYTES: String(4 << 20),
    ...settings,
  };
  const some = (count, command) => Promise.all(Array.from({ length: count }, () => start(command, env)));
  const [nodes, parsers] = await Promise.all([some(services, 'serve'), some(workers, 'worker')]);
  return { redis, env, nodes, workers: parsers };
}

export async function accept(node, ...submission) {
  const response = await node.post(...submission);
  expect(response.status).toBe(202);
  return (await response.json()).id;
}

export async function summaryText(node, id, query = '') {
  return (await node.get(`/v1/analyses/${id}/summary?wait=55${query}`)).text();
}

export function untilReadiness(node, status) {
  return vi.waitUntil(async () => (await node.get('/readyz')).status === status, SOON);
}
