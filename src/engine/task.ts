import { AnalysisError, type Failure } from '../summary/failure.js';
import { Board } from './board.js';
import { Lane, type LaneData } from './lane.js';
import { type Analysis, type AnalysisRequest, cutIntoSlices } from './request.js';

/** Takes up some earlier counts, reads slices for as long as it may, and hands back what it has. */
export interface Task {
  request: AnalysisRequest;
  board: SharedArrayBuffer;
  lane: number;
  earlier: LaneData[];
  /** No other lane has or will get any of the run's counts, so this one makes the summary. */
  isLast: boolean;
}

export type TaskResult = { counted: LaneData } | { analysis: Analysis } | { failure: Failure };

export async function runTask(task: Task): Promise<TaskResult> {
  const board = new Board(task.board);
  const slices = cutIntoSlices(task.request);
  try {
    const lane = new Lane(task.request, board);
    // Each is dropped once absorbed, so that it can be freed.
    for (let data = task.earlier.pop(); data; data = task.earlier.pop()) lane.absorb(data);
    while (!board.isCancelled && (task.isLast || task.lane < board.lanesAllowed)) {
      const slice = slices[board.claimSlice()];
      if (!slice) break;
      await lane.read(slice);
    }
    if (board.isCancelled) return { failure: { code: 'cancelled', message: 'the analysis was stopped' } };
    return task.isLast ? { analysis: lane.finish() } : { counted: lane.export() };
  } catch (error) {
    if (error instanceof AnalysisError) return { failure: error.failure };
    throw error;
  }
}

/** The whole analysis on the calling thread. For small input, starting a thread costs more than the work. */
export async function analyzeHere(request: AnalysisRequest): Promise<Analysis> {
  const result = await runTask({ request, board: new Board().memory, lane: 0, earlier: [], isLast: true });
  if ('failure' in result) throw new AnalysisError(result.failure);
  return (result as { analysis: Analysis }).analysis;
}
