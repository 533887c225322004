import { mapConcurrently } from '../support/collections.ts';
import { withWorkerPool } from '../support/worker-pool.ts';
import { type FitTask, type Fitted, fitModel } from './fit.ts';

/** Fits independent models on up to `threads` worker threads, or in this thread when that is 1. */
export function fitAll(tasks: readonly FitTask[], threads: number): Promise<Fitted[]> {
  const task = { module: new URL('./fit.js', import.meta.url), run: fitModel };
  return withWorkerPool(task, Math.min(threads, tasks.length), (fit) => mapConcurrently(tasks, fit, threads));
}
