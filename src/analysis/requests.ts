import { ABSENT, type Batch, setSpan } from '../formats/batch.js';
import { DASH, SPACE } from '../formats/bytes.js';
import { BATCH_ROWS, type Kernel, Selection } from '../kernel/kernel.js';
import type { RouteNamer } from './route-namer.js';
import { Routes, type RoutesData } from './routes.js';
import { Table, type TableData } from './table.js';
import { addLatency, addTraffic } from './traffic.js';

export interface RequestsData {
  requests: TableData;
  routes: RoutesData;
}

/** A request's second cell is the id of its route, which is so worked out once and not once a line. */
const ROUTE = 1;
const UNNAMED = 0;
const PENDING = -1;

/** Counts by method and target, and totals by method and route. The keys of both are "METHOD rest". */
export class Requests {
  readonly requests: Table;
  readonly routes: Routes;

  private readonly keys: Int32Array;
  private readonly unnamed: Selection;
  private readonly unnamedRequests = new Int32Array(BATCH_ROWS);
  private readonly routeIds = new Int32Array(BATCH_ROWS);

  constructor(
    kernel: Kernel,
    private readonly namer: RouteNamer,
  ) {
    this.requests = new Table(kernel, ['sum', 'keep']);
    this.routes = new Routes(kernel);
    this.keys = kernel.allocateSpans();
    this.unnamed = new Selection(kernel);
  }

  add(batch: Batch, selection: Selection, steps?: Int32Array): void {
    const { routeIds } = this;
    const { count } = selection;
    this.joinKeys(batch, selection);
    const ids = this.requests.count(this.keys, selection);
    this.nameNewRoutes(batch, selection, ids);
    const { cells } = this.requests;
    for (let i = 0; i < count; i++) routeIds[i] = ids[i] < 0 ? -1 : cells[ids[i] + ROUTE];
    addTraffic(this.routes.cells, routeIds, batch, selection);
    if (!steps) return;
    addLatency(this.routes.cells, routeIds, batch, selection);
    this.routes.histograms.addAll(routeIds, steps, count);
  }

  /** Most formats log the key as it is needed. Otherwise it is put together, with `-` for a missing method. */
  private joinKeys(batch: Batch, { rows, count }: Selection): void {
    const { method, target, memory } = batch;
    const { keys } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const methodEnd = method[2 * row + 1];
      if (target[2 * row] < 0) {
        setSpan(keys, row, ABSENT, ABSENT);
      } else if (methodEnd + 1 === target[2 * row] && memory[methodEnd] === SPACE) {
        setSpan(keys, row, method[2 * row], target[2 * row + 1]);
      } else {
        const start = batch.scratchTop;
        if (methodEnd < 0) memory[batch.scratchTop++] = DASH;
        else batch.append(method[2 * row], methodEnd);
        memory[batch.scratchTop++] = SPACE;
        batch.append(target[2 * row], target[2 * row + 1]);
        setSpan(keys, row, start, batch.scratchTop);
      }
    }
  }

  private nameNewRoutes(batch: Batch, { rows, count }: Selection, ids: Int32Array): void {
    const { keys, unnamed, unnamedRequests } = this;
    const { cells } = this.requests;
    const { memory } = batch;
    unnamed.count = 0;
    for (let i = 0; i < count; i++) {
      if (ids[i] < 0 || cells[ids[i] + ROUTE] !== UNNAMED) continue;
      const row = rows[i];
      const start = batch.scratchTop;
      let from = keys[2 * row];
      let to = start;
      do memory[to++] = memory[from];
      while (memory[from++] !== SPACE);
      batch.scratchTop = this.namer.write(memory, from, keys[2 * row + 1], to);
      setSpan(keys, row, start, batch.scratchTop);
      cells[ids[i] + ROUTE] = PENDING;
      unnamedRequests[unnamed.count] = ids[i];
      unnamed.rows[unnamed.count++] = row;
    }
    const routeIds = this.routes.intern(keys, unnamed);
    for (let i = 0; i < unnamed.count; i++) cells[unnamedRequests[i] + ROUTE] = routeIds[i];
  }

  export(): RequestsData {
    return { requests: this.requests.export(), routes: this.routes.export() };
  }

  absorb(other: RequestsData): void {
    this.requests.merge(other.requests);
    this.routes.merge(other.routes);
  }
}
