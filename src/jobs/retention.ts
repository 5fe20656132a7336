/** `setTimeout` fires at once when given more. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Calls `expire` for each job once the retention has passed since it ended, with one timer for all. */
export class Retention {
  /** All jobs are kept equally long, so the order in which they ended is the order of their deadlines. */
  private readonly deadlines = new Map<string, number>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly retentionMs: number,
    private readonly expire: (id: string) => void,
  ) {}

  add(id: string, endedAt: number): void {
    this.deadlines.set(id, endedAt + this.retentionMs);
    if (!this.timer) this.setTimer();
  }

  delete(id: string): void {
    this.deadlines.delete(id);
  }

  /** Expires what is due. A timer can be late, so requests call this too. */
  sweep(): void {
    for (const [id, deadline] of this.deadlines) {
      if (deadline > Date.now()) break;
      this.deadlines.delete(id);
      this.expire(id);
    }
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private setTimer(): void {
    const [next] = this.deadlines.values();
    const onTime = (): void => {
      this.sweep();
      this.setTimer();
    };
    this.timer = next === undefined ? undefined : setTimeout(onTime, Math.min(next - Date.now(), MAX_TIMER_MS)).unref();
  }
}
