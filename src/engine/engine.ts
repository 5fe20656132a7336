import { EventEmitter, once } from 'node:events';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { AnalysisError } from '../summary/failure.js';
import { Board } from './board.js';
import { collectGarbage } from './garbage.js';
import type { LaneData } from './lane.js';
import { type Analysis, type AnalysisRequest, cutIntoSlices, SLICE_BYTES, totalBytes } from './request.js';
import type { Task, TaskResult } from './task.js';
import { buffersIn } from './transfer.js';

export interface Run {
  /** Rejects with an AnalysisError if the input is at fault, and with any other error if a thread is. */
  result: Promise<Analysis>;
  bytesDone(): number;
  /** The threads stop within a block. `result` then rejects. */
  cancel(): void;
}

/** Runs analyses on a pool of threads. One run uses them all; several share them evenly. */
export class Engine {
  private readonly pool: Piscina<Task | null, TaskResult>;
  private readonly boards = new Set<Board>();
  /** Says `change` when a waiting lane should look at its board again. */
  private readonly lanes = new EventEmitter().setMaxListeners(0);

  constructor(readonly threadCount: number) {
    this.pool = new Piscina({
      // Through dist/, so that tests that load this file from src/ start the built thread too.
      filename: new URL('../../dist/engine/thread.js', import.meta.url).href,
      minThreads: threadCount,
      maxThreads: threadCount,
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

  start(request: AnalysisRequest): Run {
    const board = new Board();
    this.boards.add(board);
    this.shareThreads();
    const result = this.analyze(request, board).finally(() => {
      board.cancel(); // If the leader failed, the others are still at work.
      this.boards.delete(board);
      this.shareThreads();
    });
    return { result, bytesDone: () => board.bytesDone, cancel: () => board.cancel() };
  }

  async close(): Promise<void> {
    for (const board of this.boards) board.cancel();
    await this.pool.destroy();
  }

  private shareThreads(): void {
    const runs = this.boards.size;
    for (const [index, board] of [...this.boards].entries()) {
      board.lanesAllowed = Math.max(1, Math.floor(this.threadCount / runs) + Number(index < this.threadCount % runs));
    }
    this.lanes.emit('change');
  }

  private async analyze(request: AnalysisRequest, board: Board): Promise<Analysis> {
    const worthwhileLanes = Math.ceil(totalBytes(request.files) / (request.sliceBytes ?? SLICE_BYTES));
    const { port1: toLeader, port2: inbox } = new MessageChannel();
    const leader = this.runTask({ request, board: board.memory, lane: 0, inbox });
    let helperError: unknown;
    for (let lane = 1; lane < Math.min(this.threadCount, worthwhileLanes); lane++) {
      this.help(request, board, lane, toLeader).catch((error) => {
        helperError ??= error;
        board.cancel();
        toLeader.close();
      });
    }
    try {
      return ((await leader) as { analysis: Analysis }).analysis;
    } catch (error) {
      throw error instanceof AnalysisError && error.failure.code === 'cancelled' ? (helperError ?? error) : error;
    } finally {
      toLeader.close();
    }
  }

  /** Runs a lane beside the leader whenever the run's share of the threads allows it. */
  private async help(request: AnalysisRequest, board: Board, lane: number, toLeader: MessagePort): Promise<void> {
    const sliceCount = cutIntoSlices(request).length;
    while (board.slicesClaimed < sliceCount && !board.isCancelled) {
      if (lane >= board.lanesAllowed) {
        await once(this.lanes, 'change');
        continue;
      }
      const { counted } = (await this.runTask({ request, board: board.memory, lane })) as { counted: LaneData };
      toLeader.postMessage(counted, buffersIn(counted));
      // The counts are views of the lane's kernel, which is freed only when every thread has let go of it.
      setImmediate(collectGarbage, 'minor');
    }
  }

  private async runTask(task: Task): Promise<TaskResult> {
    const result = await this.pool.run(task, { transferList: (task.inbox ? [task.inbox] : []) as never });
    if ('failure' in result) throw new AnalysisError(result.failure);
    return result;
  }
}
