import type { Summary } from './summary.js';

/** What a ranking leaves out when it shows so many rows and requests. */
export function omittedFrom(
  whole: Pick<Summary, 'distinct_requests' | 'requests_total'>,
  rows: number,
  requests: number,
): Summary['ranked_requests_omitted'] {
  const omittedRows = whole.distinct_requests - rows;
  return { rows: omittedRows, requests: omittedRows > 0 ? whole.requests_total - requests : 0 };
}

/** The summary that the same analysis gives with `top`. It must hold that many rows of each ranking, or all. */
export function withTop(summary: Summary, top: number): Summary {
  const { clients, routes, not_found, hosts, referrers, agents, sources, messages } = summary;
  const first = <Row>(rows: Row[]): Row[] => rows.slice(0, top);
  const cut = <Section extends { top: unknown[] }>(section: Section | null): Section | null =>
    section && { ...section, top: first(section.top) };
  const ranked = first(summary.ranked_requests);
  const requests = ranked.reduce((sum, row) => sum + row.count, 0);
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
    sources: cut(sources),
    messages: messages && { ...messages, top: first(messages.top), errors: first(messages.errors) },
    ranked_requests_omitted: omittedFrom(summary, ranked.length, requests),
    ranked_requests: ranked,
  };
}
