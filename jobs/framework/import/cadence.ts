import { groupBy } from '../../../support/collections.ts';
import { boundedCache } from '../../../support/memoize.ts';
import { HOUR_MS, MINUTE_MS } from '../../../support/time.ts';

export interface ReadingTime {
  readonly series: string;
  readonly time: number;
}

interface SeriesInterval {
  time: number;
  gap: number;
  repeats: number;
  span: number;
}

/** How often a file's series report, and so how long each reading stands for. */
export class Cadence {
  /** The usual gap in the sample. It may be over an hour. */
  readonly gapMs: number;
  private readonly sampled: ReadonlyMap<string, number | undefined>;
  private readonly recent = boundedCache<string, SeriesInterval>();

  constructor(sample: readonly ReadingTime[]) {
    const gaps = [...groupBy(sample, ({ series }) => series)].map(
      ([series, readings]) => [series, gapsOf(readings)] as const,
    );
    this.gapMs = usual(gaps.flatMap(([, own]) => own)) ?? HOUR_MS;
    this.sampled = new Map(gaps.map(([series, own]) => [series, usual(own)]));
  }

  /** An hour at most. A series that keeps a new interval for three gaps running has changed to it. */
  spanOf(series: string, time: number): number {
    const state = this.recent.get(series) ?? this.start(series, time);
    const gap = rounded(Math.abs(time - state.time));
    if (gap === 0) return state.span;
    state.repeats = gap === state.gap ? state.repeats + 1 : 1;
    // Among fine readings, a longer gap is more likely a loss than a new interval.
    if (state.repeats >= 3 && (gap < state.span || gap === HOUR_MS)) state.span = spanFor(gap);
    state.time = time;
    state.gap = gap;
    return state.span;
  }

  private start(series: string, time: number): SeriesInterval {
    const state = { time, gap: 0, repeats: 0, span: spanFor(this.sampled.get(series) ?? this.gapMs) };
    this.recent.set(series, state);
    return state;
  }
}

const spanFor = (gapMs: number): number => (gapMs > 45 * MINUTE_MS ? HOUR_MS : gapMs);

/** Loggers are a few seconds early or late. */
function rounded(gapMs: number): number {
  const minutes = Math.round(gapMs / MINUTE_MS) * MINUTE_MS;
  return Math.abs(gapMs - minutes) <= gapMs / 12 ? minutes : gapMs;
}

function gapsOf(readings: readonly ReadingTime[]): number[] {
  const times = [...new Set(readings.map(({ time }) => time))].sort((a, b) => a - b);
  return times.slice(1).map((time, index) => rounded(time - (times[index] ?? 0)));
}

function usual(gaps: readonly number[]): number | undefined {
  return gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
}
