const MAX_SERIES = 50_000;

interface Range {
  readonly file: number;
  first: number;
  last: number;
  /** That of the last other file with the same series. */
  readonly before: Omit<Range, 'before'> | undefined;
}

/** The times that each series has covered so far, which show cheaply that a reading repeats none. */
export class SeriesRanges {
  private readonly ranges = new Map<string, Range>();

  dropFile(file: number): void {
    for (const [series, { file: own, before }] of this.ranges) {
      if (own !== file) continue;
      if (before) this.ranges.set(series, { ...before, before: undefined });
      else this.ranges.delete(series);
    }
  }

  /** Returns a file whose readings of the series reach over this start, which may be its own. */
  add(file: number, series: string, start: number): number | undefined {
    let range = this.ranges.get(series);
    if (range?.file !== file) {
      const before = range && { file: range.file, first: range.first, last: range.last };
      range = { file, first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY, before };
      const isFull = !before && this.ranges.size >= MAX_SERIES;
      if (isFull) this.ranges.clear();
      this.ranges.set(series, range);
      // Once series have been forgotten, any reading may be a repeat.
      if (isFull) return file;
    }
    const { first, last, before } = range;
    range.first = Math.min(first, start);
    range.last = Math.max(last, start);
    if (start >= first && start <= last) return file;
    return before && start >= before.first && start <= before.last ? before.file : undefined;
  }
}
