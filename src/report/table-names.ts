export const TABLE_NAMES = [
  'ranked_requests',
  'clients',
  'routes',
  'slowest',
  'failing',
  'timeline',
  'statuses',
  'methods',
  'latency_ms',
  'not_found',
  'hosts',
  'referrers',
  'agents',
  'browsers',
  'systems',
  'bots',
  'levels',
  'sources',
  'messages',
  'errors',
  'last_errors',
  'files',
  'filtered',
  'rejections',
  'warnings',
  'alerts',
] as const;

export type TableName = (typeof TABLE_NAMES)[number];

export function isTableName(name: string): name is TableName {
  return (TABLE_NAMES as readonly string[]).includes(name);
}
