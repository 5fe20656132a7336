import { AccessTally, type AccessTallyData } from '../analysis/access-tally.js';
import { Selector } from '../analysis/filters.js';
import { enterBatch, enterRejection, type Ledger, openLedger } from '../analysis/ledger.js';
import { summarize } from '../analysis/summarize.js';
import { Batch, Outcome } from '../formats/batch.js';
import { CombinedReader } from '../formats/combined.js';
import { BLOCK_BUFFER_BYTES, cutIntoBlocks } from '../input/blocks.js';
import { OpenFile } from '../input/file.js';
import { MAX_REPAIR_GROWTH, repairUtf8 } from '../input/utf8.js';
import { Kernel } from '../kernel/kernel.js';
import { type Headline, headlineOf } from '../summary/figures.js';
import { type Sink, writeSummary } from '../summary/json.js';
import type { Board } from './board.js';
import type { AnalysisRequest, Slice } from './request.js';

const HEAD_BYTES = 16 << 10;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

/** What a lane has counted, as plain data. */
export interface LaneData {
  tally: AccessTallyData;
  ledgers: Ledger[];
  slicesDone: number;
}

/** One thread's part in a run. It keeps one tally over all its slices, so each key is stored once a thread. */
export class Lane {
  /** Read here or absorbed. */
  slicesDone = 0;
  private readonly batch: Batch;
  private readonly reader: CombinedReader;
  private readonly selector: Selector;
  private readonly tally: AccessTally;
  private readonly ledgers: Ledger[] = [];

  constructor(
    private readonly request: AnalysisRequest,
    private readonly board: Board,
  ) {
    const kernel = new Kernel();
    this.batch = new Batch(kernel, BLOCK_BUFFER_BYTES * MAX_REPAIR_GROWTH);
    this.reader = new CombinedReader(this.batch, request.options);
    this.selector = new Selector(this.batch, request.options);
    this.tally = new AccessTally(kernel, request.options);
  }

  async read(slice: Slice): Promise<void> {
    const file = new OpenFile(slice.file);
    try {
      await this.readLines(file, slice);
    } finally {
      file.close();
    }
    this.slicesDone++;
    this.board.addBytesDone(slice.end - slice.start);
  }

  private async readLines(file: OpenFile, slice: Slice): Promise<void> {
    const { batch } = this;
    const ledger = openLedger(slice.number, slice.file.name, slice.file.size > 0 ? 'combined' : null);
    this.ledgers.push(ledger);
    batch.notes = ledger.notes;
    const head = file.bytesAt(0, HEAD_BYTES);
    this.reader.startFile(head.toString('latin1'));

    const [start, end] = file.wholeLines(slice.start, slice.end);
    ledger.bytes = end - start;
    const skipped = start === 0 && head.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0;
    const source = file.range(start + skipped, end);
    for await (const { bytes, isTooLong } of cutIntoBlocks(source, batch.input, this.request.blockBytes)) {
      if (this.board.isCancelled) return;
      if (isTooLong) enterRejection(ledger, Outcome.LineTooLong, bytes, 0, bytes.length);
      else this.count(bytes, ledger);
    }
  }

  private count(lines: Buffer, ledger: Ledger): void {
    const { batch } = this;
    const text = repairUtf8(lines);
    if (text !== lines) ledger.notes.add('not_utf8');
    const start = batch.place(text);
    for (let at = start, end = start + text.length; at < end; ) {
      at = this.reader.read(at, end);
      this.tally.add(batch, this.selector.select(ledger));
      enterBatch(ledger, batch);
    }
  }

  /** Ends the lane. */
  export(): LaneData {
    return { tally: this.tally.export(), ledgers: this.ledgers, slicesDone: this.slicesDone };
  }

  absorb({ tally, ledgers, slicesDone }: LaneData): void {
    this.tally.absorb(tally);
    for (const ledger of ledgers) this.ledgers.push(ledger);
    this.slicesDone += slicesDone;
  }

  /** Ends a lane that has read or absorbed every slice, by writing the summary. */
  finish(sink: Sink): Headline {
    const { head, ranking } = summarize(this.tally, this.ledgers, this.request.options, this.request.ignoredFields);
    writeSummary(head, ranking, sink);
    return headlineOf(head);
  }
}
