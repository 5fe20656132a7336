import type { Summary } from '../summary/summary.js';
import { accessTables } from './access-tables.js';
import { eventTables } from './event-tables.js';
import type { TableView } from './table-view.js';

export function tablesOf(summary: Summary): TableView[] {
  if (summary.requests_total === 0) return [];
  return summary.kind === 'access' ? accessTables(summary) : eventTables(summary);
}
