import { AccessTally } from '../analysis/access-tally.js';
import { EventTally } from '../analysis/event-tally.js';
import { Selector } from '../analysis/filters.js';
import type { Ledger } from '../analysis/ledger.js';
import { type Hints, kindToRead, revise } from '../analysis/revision.js';
import { summarize } from '../analysis/summarize.js';
import { Batch } from '../formats/batch.js';
import { BLOCK_BUFFER_BYTES } from '../input/blocks.js';
import { MAX_REPAIR_GROWTH } from '../input/utf8.js';
import { Kernel } from '../kernel/kernel.js';
import { whereFields } from '../summary/field-map.js';
import { type Headline, headlineOf } from '../summary/figures.js';
import { type Sink, writeSummary } from '../summary/json.js';
import type { Board } from './board.js';
import { FileReader } from './file-reader.js';
import type { AnalysisRequest, Slice } from './request.js';

type Tally = AccessTally | EventTally;

/** What a lane has counted, as plain data. */
export interface LaneData {
  tally: ReturnType<Tally['export']>;
  ledgers: Ledger[];
  slicesDone: number;
}

export function newBatch({ options }: AnalysisRequest): Batch {
  return new Batch(new Kernel(), BLOCK_BUFFER_BYTES * MAX_REPAIR_GROWTH, whereFields(options.where).length);
}

/** One thread's part in a run. It keeps one tally over all its slices, so each key is stored once a thread. */
export class Lane {
  /** Read here or absorbed. */
  slicesDone = 0;
  private readonly files: FileReader;
  private readonly tally: Tally;

  constructor(
    private readonly request: AnalysisRequest,
    board: Board,
  ) {
    const { options, hints } = request;
    const kind = kindToRead(options, hints);
    const batch = newBatch(request);
    const selector = new Selector(batch, options, kind);
    this.tally = kind === 'access' ? new AccessTally(batch.kernel, options) : new EventTally(batch.kernel, options);
    this.files = new FileReader(batch, request, kind, board, (ledger) => {
      this.tally.add(batch, selector.select(ledger), ledger);
    });
  }

  async read(slice: Slice): Promise<void> {
    await this.files.read(slice);
    this.slicesDone++;
  }

  /** Ends the lane. */
  export(): LaneData {
    return { tally: this.tally.export(), ledgers: this.files.ledgers, slicesDone: this.slicesDone };
  }

  absorb({ tally, ledgers, slicesDone }: LaneData): void {
    this.tally.absorb(tally as never); // Lanes of one run read the same kind.
    for (const ledger of ledgers) this.files.ledgers.push(ledger);
    this.slicesDone += slicesDone;
  }

  /** For a lane that has read or absorbed every slice: what the input has to be read again with, if anything. */
  revise(): Hints | undefined {
    return revise(this.files.ledgers, this.request);
  }

  /** Ends such a lane, by writing the summary. */
  finish(sink: Sink): Headline {
    const { head, ranking } = summarize(this.tally, this.files.ledgers, this.request);
    writeSummary(head, ranking, sink);
    return headlineOf(head);
  }
}
