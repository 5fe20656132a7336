import { EventEmitter, once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import type { Hints } from '../analysis/revision.js';
import { AnalysisError } from '../summary/failure.js';
import { Board } from './board.js';
import { collectGarbage } from './garbage.js';
import type { LaneData } from './lane.js';
import type { LinesPage, PageRequest } from './raw-lines.js';
import { type Analysis, type AnalysisRequest, cutIntoSlices, totalBytes } from './request.js';
import { laneBudget, removeSpillFiles } from './spill-files.js';
import type { Task, TaskResult } from './task.js';

/** Compressed, this is worth a thread. */
const MIN_BYTES_A_LANE = 256 << 10;

const SPARE_THREAD_IDLE_MS = 5000;

export interface EngineSettings {
  threads: number;
  maxExpandedBytes?: number;
}

export interface Run {
  /** Rejects with an AnalysisError if the input is at fault, and with any other error if a thread is. */
  result: Promise<Analysis>;
  bytesDone(): number;
  /** The threads stop within a block. `result` then rejects. */
  cancel(): void;
}

/** The reading of an upload's first file, begun before the upload has ended. */
export interface HeadStart {
  request: AnalysisRequest;
  /** Its `bytesArrived` is for the caller to raise, and the caller cancels it unless a run takes it over. */
  board: Board;
  counted: Promise<TaskResult>;
  hasFailed: boolean;
}

/** Runs analyses on a pool of threads. One run uses them all; several share them evenly. */
export class Engine {
  readonly threadCount: number;
  private readonly pool: Piscina<Task | null, TaskResult>;
  private readonly boards = new Set<Board>();
  /** Says `change` when a waiting lane should look at its board again. */
  private readonly lanes = new EventEmitter().setMaxListeners(0);
  private hasHeadStart = false;

  constructor(private readonly settings: EngineSettings) {
    this.threadCount = settings.threads;
    this.pool = new Piscina({
      // Through dist/, so that tests that load this file from src/ start the built thread too.
      filename: new URL('../../dist/engine/thread.js', import.meta.url).href,
      minThreads: settings.threads,
      // Each run has a thread to lead it, so that a short one never waits for a long one: as many jobs as `threads`, and
      // as many views, and one head start. The system then shares the cores out.
      maxThreads: 2 * settings.threads + 1,
      idleTimeout: SPARE_THREAD_IDLE_MS,
      // Otherwise an idle thread blocks, and never gets to free its last task's memory.
      atomics: 'disabled',
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    // The pool replaces a thread that dies. It reports one that had no task here, where no run is concerned.
    this.pool.on('error', () => {});
  }

  get threads(): Worker[] {
    return this.pool.threads;
  }

  /** Resolves once a thread can take work. */
  async ready(): Promise<void> {
    await this.pool.run(null, { name: 'ping' });
  }

  /** Only an idle engine has a core to spare for one. */
  headStart(request: AnalysisRequest): HeadStart | undefined {
    if (this.threadCount === 1 || this.boards.size > 0 || this.hasHeadStart) return undefined;
    this.hasHeadStart = true;
    const board = new Board();
    const counted = this.runTask({ request: this.withLimits(request), board: board.memory, lane: 1, isEarly: true });
    const headStart = { request, board, counted, hasFailed: false };
    void counted
      .catch(() => {
        headStart.hasFailed = true;
      })
      .then(() => {
        this.hasHeadStart = false;
      });
    return headStart;
  }

  /** A head start is used if the options have stayed the same, which they do unless one follows the file. */
  start(request: AnalysisRequest, headStart?: HeadStart): Run {
    const fits = headStart?.hasFailed === false && isDeepStrictEqual(headStart.request.options, request.options);
    if (!fits) headStart?.board.cancel();
    let board = fits ? headStart.board : new Board();
    const helpers: Promise<void>[] = [];
    const analyze = async (hints = request.hints): Promise<Analysis> => {
      const early = board === headStart?.board ? headStart.counted : undefined;
      const result = await this.pass(this.withLimits({ ...request, hints }), board, helpers, early);
      if ('analysis' in result) return result.analysis;
      board = new Board();
      if (isCancelled) board.cancel();
      return analyze((result as { again: Hints }).again);
    };
    let isCancelled = false;
    const cancel = (): void => {
      isCancelled = true;
      board.cancel();
    };
    const result = analyze().finally(() => {
      // After a failure a helper may still write, and it may be long in getting its thread.
      void Promise.all(helpers).then(() => removeSpillFiles(request));
      return removeSpillFiles(request);
    });
    return { result, bytesDone: () => Math.min(board.bytesDone, totalBytes(request.files)), cancel };
  }

  /** One page of the raw lines that the request's filters match. */
  async readPage(request: AnalysisRequest, page: PageRequest, signal: AbortSignal): Promise<LinesPage> {
    const board = new Board();
    signal.addEventListener('abort', () => board.cancel());
    if (signal.aborted) board.cancel();
    const result = await this.runTask({
      request: { ...request, maxExpandedBytes: Infinity },
      board: board.memory,
      lane: 0,
      page,
    });
    return (result as { page: LinesPage }).page;
  }

  async close(): Promise<void> {
    for (const board of this.boards) board.cancel();
    await this.pool.destroy();
  }

  private withLimits(request: AnalysisRequest): AnalysisRequest {
    const budgetBytes = request.budgetBytes ?? laneBudget(this.threadCount);
    return { ...request, maxExpandedBytes: this.settings.maxExpandedBytes, budgetBytes };
  }

  private shareThreads(): void {
    const runs = this.boards.size;
    for (const [index, board] of [...this.boards].entries()) {
      board.lanesAllowed = Math.max(1, Math.floor(this.threadCount / runs) + Number(index < this.threadCount % runs));
    }
    this.lanes.emit('change');
  }

  /** Reads the whole input once. */
  private async pass(
    request: AnalysisRequest,
    board: Board,
    helpers: Promise<void>[],
    early?: Promise<TaskResult>,
  ): Promise<TaskResult> {
    this.boards.add(board);
    this.shareThreads();
    const worthwhileLanes = Math.min(
      cutIntoSlices(request).length,
      Math.ceil(totalBytes(request.files) / (request.sliceBytes ?? MIN_BYTES_A_LANE)),
    );
    const { port1: toLeader, port2: inbox } = new MessageChannel();
    const leader = this.runTask({ request, board: board.memory, lane: 0, inbox });
    let helperError: unknown;
    for (let lane = 1; lane < Math.min(this.threadCount, worthwhileLanes); lane++) {
      const helper = this.help(request, board, lane, toLeader, lane === 1 ? early : undefined).catch((error) => {
        helperError ??= error;
        board.cancel();
        toLeader.close();
      });
      helpers.push(helper);
    }
    try {
      return await leader;
    } catch (error) {
      throw error instanceof AnalysisError && error.failure.code === 'cancelled' ? (helperError ?? error) : error;
    } finally {
      toLeader.close();
      board.cancel(); // If the leader failed, the others are still at work.
      this.boards.delete(board);
      this.shareThreads();
    }
  }

  /** Runs a lane beside the leader whenever the run's share of the threads allows it. */
  private async help(
    request: AnalysisRequest,
    board: Board,
    lane: number,
    toLeader: MessagePort,
    early?: Promise<TaskResult>,
  ): Promise<void> {
    const sliceCount = cutIntoSlices(request).length;
    const handOver = (result: TaskResult): void => {
      const { counted } = result as { counted: LaneData };
      toLeader.postMessage(counted);
      // The counts are views of the lane's kernel, which is freed only when every thread has let go of it.
      setImmediate(collectGarbage, 'minor');
    };
    if (early) handOver(await early);
    while (board.slicesClaimed < sliceCount && !board.isCancelled) {
      if (lane >= board.lanesAllowed) {
        await once(this.lanes, 'change');
        continue;
      }
      handOver(await this.runTask({ request, board: board.memory, lane }));
    }
  }

  private async runTask(task: Task): Promise<TaskResult> {
    const result = await this.pool.run(task, { transferList: (task.inbox ? [task.inbox] : []) as never });
    if ('failure' in result) throw new AnalysisError(result.failure);
    return result;
  }
}
