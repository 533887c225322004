export interface Limit {
  readonly calls: number;
  readonly seconds: number;
}

/** Counts this process's calls to one service over sliding windows. */
export class RateLimiter {
  private readonly limits: readonly Limit[];
  private spent: { at: number; cost: number }[] = [];

  constructor(limits: readonly Limit[]) {
    this.limits = limits;
  }

  /** Milliseconds until a call of this cost fits every limit. */
  delay(cost: number, now: number): number {
    const waits = this.limits.map(({ calls, seconds }) => {
      let total = cost;
      const blocking = this.spent.findLast((call) => {
        total += call.cost;
        return total > calls;
      });
      return blocking ? blocking.at + seconds * 1000 - now : 0;
    });
    return Math.max(0, ...waits);
  }

  spend(cost: number, now: number): void {
    const longest = Math.max(0, ...this.limits.map(({ seconds }) => seconds * 1000));
    this.spent = [...this.spent.filter(({ at }) => at > now - longest), { at: now, cost }];
  }
}
