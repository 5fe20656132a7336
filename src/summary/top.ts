import type { RankedRequest, Summary } from './summary.js';

/** The summary's fields for the first rows of a ranking of `distinct` rows and `total` requests. */
export function rankingFields(
  rows: RankedRequest[],
  distinct: number,
  total: number,
): Pick<Summary, 'distinct_requests' | 'ranked_requests_omitted' | 'ranked_requests'> {
  const shown = rows.reduce((sum, row) => sum + row.count, 0);
  return {
    distinct_requests: distinct,
    ranked_requests_omitted: { rows: distinct - rows.length, requests: total - shown },
    ranked_requests: rows,
  };
}

/** The summary that the same analysis gives with `top`. It must hold that many rows of each ranking, or all. */
export function withTop(summary: Summary, top: number): Summary {
  const { clients, routes, not_found, hosts, referrers, agents, ranked_requests, ranked_requests_omitted } = summary;
  const first = <Row>(rows: Row[]): Row[] => rows.slice(0, top);
  const cut = <Section extends { top: unknown[] }>(section: Section | null): Section | null =>
    section && { ...section, top: first(section.top) };
  const ranked = ranked_requests.reduce((sum, row) => sum + row.count, ranked_requests_omitted.requests);
  const { top: _replaced, ...options } = summary.options;
  return {
    ...summary,
    options: { ...options, top },
    clients: cut(clients),
    routes: routes && {
      ...routes,
      top: first(routes.top),
      slowest: routes.slowest && first(routes.slowest),
      failing: routes.failing && first(routes.failing),
    },
    not_found: cut(not_found),
    hosts: cut(hosts),
    referrers: cut(referrers),
    agents: agents && {
      ...agents,
      browsers: first(agents.browsers),
      systems: first(agents.systems),
      bots: first(agents.bots),
    },
    ...rankingFields(first(ranked_requests), summary.distinct_requests, ranked),
  };
}
