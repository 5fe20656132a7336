import { ABSENT, type Batch, setSpan } from '../formats/batch.js';
import { DASH, SPACE } from '../formats/bytes.js';
import { BATCH_ROWS, type Kernel, Selection } from '../kernel/kernel.js';
import type { RankedRequest, RouteRow, Summary } from '../summary/summary.js';
import { Histograms } from './histograms.js';
import type { RouteNamer } from './route-namer.js';
import { COUNT, firstInOrder, NamedCounts, Table, type TableData } from './table.js';
import {
  addLatency,
  addTraffic,
  CLIENT_ERRORS,
  describeLatency,
  describeTraffic,
  LATENCY_COUNT,
  meanLatency,
  SERVER_ERRORS,
  TIMED_TRAFFIC,
} from './traffic.js';

export interface RequestsData {
  requests: TableData;
  routes: TableData;
  histograms: Float64Array;
}

const UNNAMED = 0;
const PENDING = -1;

function splitKey(key: string): [method: string, rest: string] {
  const space = key.indexOf(' ');
  return [key.slice(0, space), key.slice(space + 1)];
}

/** Counts by method and target, and totals by method and route. The keys of both are "METHOD rest". */
export class Requests {
  private readonly requests: Table;
  private readonly routes: Table;
  private readonly histograms = new Histograms();
  /** For each request, its route's id plus one. A route is so worked out once, not once a line. */
  private routeOfRequest = new Int32Array(BATCH_ROWS);

  private readonly keys: Int32Array;
  private readonly unnamed: Selection;
  private readonly unnamedRequests = new Int32Array(BATCH_ROWS);
  private readonly routeIds = new Int32Array(BATCH_ROWS);

  constructor(
    kernel: Kernel,
    private readonly namer: RouteNamer,
  ) {
    this.requests = new Table(kernel);
    this.routes = new Table(kernel, TIMED_TRAFFIC);
    this.keys = kernel.allocateSpans();
    this.unnamed = new Selection(kernel);
  }

  add(batch: Batch, selection: Selection, steps?: Int32Array): void {
    const { routeIds } = this;
    this.joinKeys(batch, selection);
    const ids = this.requests.count(this.keys, selection);
    this.nameNewRoutes(batch, selection, ids);
    for (let i = 0; i < selection.count; i++) routeIds[i] = ids[i] < 0 ? -1 : this.routeOfRequest[ids[i]] - 1;
    addTraffic(this.routes.grid, routeIds, batch, selection);
    if (!steps) return;
    addLatency(this.routes.grid, routeIds, batch, selection);
    for (let i = 0; i < selection.count; i++) {
      if (routeIds[i] >= 0 && steps[i] >= 0) this.histograms.add(routeIds[i], steps[i], 1);
    }
  }

  /** Most formats log the key as it is needed. Otherwise it is put together, with `-` for a missing method. */
  private joinKeys(batch: Batch, { rows, count }: Selection): void {
    const { method, target, memory } = batch;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const methodEnd = method[2 * row + 1];
      if (target[2 * row] < 0) {
        setSpan(this.keys, row, ABSENT, ABSENT);
      } else if (methodEnd + 1 === target[2 * row] && memory[methodEnd] === SPACE) {
        setSpan(this.keys, row, method[2 * row], target[2 * row + 1]);
      } else {
        const start = batch.scratchTop;
        if (methodEnd < 0) memory[batch.scratchTop++] = DASH;
        else batch.append(method[2 * row], methodEnd);
        memory[batch.scratchTop++] = SPACE;
        batch.append(target[2 * row], target[2 * row + 1]);
        setSpan(this.keys, row, start, batch.scratchTop);
      }
    }
  }

  private nameNewRoutes(batch: Batch, { rows, count }: Selection, ids: Int32Array): void {
    if (this.requests.size > this.routeOfRequest.length) {
      const grown = new Int32Array(2 * this.requests.size);
      grown.set(this.routeOfRequest);
      this.routeOfRequest = grown;
    }
    const { keys, unnamed, unnamedRequests, routeOfRequest } = this;
    const { memory } = batch;
    unnamed.count = 0;
    for (let i = 0; i < count; i++) {
      if (ids[i] < 0 || routeOfRequest[ids[i]] !== UNNAMED) continue;
      const row = rows[i];
      const start = batch.scratchTop;
      let from = keys[2 * row];
      let to = start;
      do memory[to++] = memory[from];
      while (memory[from++] !== SPACE);
      batch.scratchTop = this.namer.write(memory, from, keys[2 * row + 1], to);
      setSpan(keys, row, start, batch.scratchTop);
      routeOfRequest[ids[i]] = PENDING;
      unnamedRequests[unnamed.count] = ids[i];
      unnamed.rows[unnamed.count++] = row;
    }
    const routeIds = this.routes.idsOf(keys, unnamed);
    for (let i = 0; i < unnamed.count; i++) routeOfRequest[unnamedRequests[i]] = routeIds[i] + 1;
  }

  export(): RequestsData {
    return { requests: this.requests.export(), routes: this.routes.export(), histograms: this.histograms.export() };
  }

  absorb(other: RequestsData): void {
    this.requests.absorb(other.requests);
    const routeIds = this.routes.absorb(other.routes);
    this.histograms.absorb(other.histograms, (route) => routeIds[route]);
  }

  get distinct(): number {
    return this.requests.size;
  }

  ranking(limit: number, total: number): RankedRequest[] {
    const { keys } = this.requests;
    const counts = this.requests.grid.cells;
    return firstInOrder(keys.size, limit, (a, b) => counts[b] - counts[a] || keys.comparePairs(a, b)).map((id) => {
      const [method, path] = splitKey(keys.text(id));
      return { path, method, count: counts[id], percentage: (counts[id] * 100) / total };
    });
  }

  methods(limit: number): Summary['methods'] {
    const methods = new NamedCounts();
    for (let id = 0; id < this.routes.size; id++)
      methods.add(splitKey(this.routes.keys.text(id))[0], this.routes.countOf(id));
    return methods.size === 0 ? null : methods.top(limit).map(({ name, count }) => ({ method: name, count }));
  }

  describeRoutes(limit: number, has: { bytes: boolean; status: boolean }): Summary['routes'] {
    const { grid, keys, size } = this.routes;
    if (size === 0) return null;
    const most = (column: number, a: number, b: number): number => grid.get(b, column) - grid.get(a, column);
    const top = firstInOrder(size, limit, (a, b) => most(COUNT, a, b) || keys.comparePairs(a, b));
    const slowest = firstInOrder(
      size,
      limit,
      (a, b) => meanLatency(grid, b) - meanLatency(grid, a) || keys.comparePairs(a, b),
      (id) => grid.get(id, LATENCY_COUNT) > 0,
    );
    const failing = firstInOrder(
      size,
      limit,
      (a, b) => most(SERVER_ERRORS, a, b) || most(CLIENT_ERRORS, a, b) || keys.comparePairs(a, b),
      (id) => grid.get(id, SERVER_ERRORS) + grid.get(id, CLIENT_ERRORS) > 0,
    );
    const shown = new Set([...top, ...slowest, ...failing]);
    const percentiles = this.histograms.percentiles((id) => (shown.has(id) ? id : undefined));
    const describe = (id: number): RouteRow => {
      const [method, route] = splitKey(keys.text(id));
      const latency = describeLatency(grid, id, percentiles.get(id));
      return { method, route, ...describeTraffic(grid, id, has.bytes), latency_ms: latency };
    };
    return {
      distinct: size,
      top: top.map(describe),
      slowest: slowest.length > 0 ? slowest.map(describe) : null,
      failing: has.status ? failing.map(describe) : null,
    };
  }
}
