import { ABSENT, type Batch, setSpan } from '../formats/batch.js';
import { findByte, QUESTION_MARK, SLASH } from '../formats/bytes.js';
import type { Chunk } from '../kernel/dictionary.js';
import { type Kernel, Selection } from '../kernel/kernel.js';
import type { Options } from '../summary/options.js';
import { Minutes, type MinutesData } from './minutes.js';
import { Requests, type RequestsData } from './requests.js';
import { RouteNamer } from './route-namer.js';
import { Table } from './table.js';
import { Totals, type TotalsData } from './totals.js';
import { addLastSeen, addTraffic, SEEN_TRAFFIC, TRAFFIC } from './traffic.js';

const TABLES = ['clients', 'hosts', 'notFound', 'referrers', 'agents'] as const;

/** A tally as plain data, which can change threads. */
export interface AccessTallyData {
  totals: TotalsData;
  minutes: MinutesData;
  requests: RequestsData;
  tables: Chunk[][];
}

/** A search from here passes the slashes of `https://`, and of `android-app://` with them. */
const SHORTEST_ORIGIN = 14;

/** Everything that is counted about the requests of an access log. Tallies merge exactly, in any order. */
export class AccessTally {
  readonly totals = new Totals();
  readonly minutes: Minutes;
  readonly requests: Requests;
  readonly clients: Table;
  readonly hosts: Table;
  readonly notFound: Table;
  /** By the referrer up to its first slash after the scheme's. */
  readonly referrers: Table;
  readonly agents: Table;
  private readonly derived: Int32Array;
  private readonly missing: Selection;

  constructor(kernel: Kernel, options: Options) {
    this.minutes = new Minutes(options.bucket === 'minute');
    this.requests = new Requests(kernel, new RouteNamer(options.routes));
    this.clients = new Table(kernel, SEEN_TRAFFIC);
    this.hosts = new Table(kernel, TRAFFIC);
    this.notFound = new Table(kernel);
    this.referrers = new Table(kernel);
    this.agents = new Table(kernel);
    this.derived = kernel.allocateSpans();
    this.missing = new Selection(kernel);
  }

  add(batch: Batch, selection: Selection): void {
    const latencySteps = this.totals.add(batch, selection);
    this.minutes.add(batch, selection, latencySteps);
    this.requests.add(batch, selection, latencySteps);
    const clientIds = this.clients.intern(batch.client, selection);
    addTraffic(this.clients.cells, clientIds, batch, selection);
    addLastSeen(this.clients.cells, clientIds, batch, selection);
    this.addNotFound(batch, selection);
    this.addReferrers(batch, selection);
    this.agents.count(batch.agent, selection);
    const hostIds = this.hosts.intern(batch.host, selection);
    addTraffic(this.hosts.cells, hostIds, batch, selection);
  }

  private addNotFound({ status, target, memory }: Batch, { rows, count }: Selection): void {
    const { missing } = this;
    missing.count = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (status[row] !== 404) continue;
      setSpan(
        this.derived,
        row,
        target[2 * row],
        findByte(memory, QUESTION_MARK, target[2 * row], target[2 * row + 1]),
      );
      missing.rows[missing.count++] = row;
    }
    this.notFound.count(this.derived, missing);
  }

  private addReferrers({ referrer, memory }: Batch, selection: Selection): void {
    const { rows, count } = selection;
    const { derived } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const start = referrer[2 * row];
      const end = start < 0 ? ABSENT : findByte(memory, SLASH, start + SHORTEST_ORIGIN, referrer[2 * row + 1]);
      setSpan(derived, row, start, end);
    }
    this.referrers.count(this.derived, selection);
  }

  /** The tally must not be used afterwards: the data shares its arrays. */
  export(): AccessTallyData {
    return {
      totals: this.totals.export(),
      minutes: this.minutes.export(),
      requests: this.requests.export(),
      tables: TABLES.map((name) => this[name].chunks()),
    };
  }

  absorb(other: AccessTallyData): void {
    this.totals.absorb(other.totals);
    this.minutes.absorb(other.minutes);
    this.requests.absorb(other.requests);
    for (const [index, name] of TABLES.entries()) this[name].merge(other.tables[index]);
  }
}
