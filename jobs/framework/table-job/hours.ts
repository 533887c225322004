// SQL for series by the hour. Windows count clock hours, not rows, so a gap in the data stays a gap.

/** Whole hours since 1970. Windows and as-of joins need it as a column named `epoch_hour`. */
export function epochHour(time: string): string {
  return `CAST(floor(unix_seconds(${time}) / 36e2) AS BIGINT)`;
}

/** The hours from `first` to `last` relative to the row's own, which is 0. */
function overHours(first: number, last: number, series = 'location_id'): string {
  const edge = (hours: number): string =>
    hours === 0 ? 'CURRENT ROW' : `${Math.abs(hours)} ${hours > 0 ? 'FOLLOWING' : 'PRECEDING'}`;
  return `OVER (PARTITION BY ${series} ORDER BY epoch_hour RANGE BETWEEN ${edge(first)} AND ${edge(last)})`;
}

/** The last `hours` hours, the row's own included. */
export function overLast(hours: number, series?: string): string {
  return overHours(1 - hours, 0, series);
}

/** The value so many rows before this one, however long ago that was. */
export function lag(value: string, rows: number, series: string): string {
  return rows === 0 ? value : `lag(${value}, ${rows}) OVER (PARTITION BY ${series} ORDER BY epoch_hour)`;
}

/** The latest value that met the condition in the last `hours` hours. It is many times as fast as `max_by` over them. */
export function latestWhere(value: string, condition: string, hours: number, series: string): string {
  const latest = (column: string): string =>
    `last_value(CASE WHEN ${condition} THEN ${column} END) IGNORE NULLS OVER (PARTITION BY ${series} ORDER BY epoch_hour ROWS UNBOUNDED PRECEDING)`;
  return `CASE WHEN ${latest('epoch_hour')} > epoch_hour - ${hours} THEN ${latest(value)} END`;
}

/** The value exactly `hours` later, or earlier when negative. */
export function shifted(value: string, hours: number): string {
  if (hours > 0) return `max(${value}) ${overHours(hours, hours)}`;
  // DuckDB is several times faster on a frame that ends at the current row.
  const first = (column: string): string => `first_value(${column}) ${overHours(hours, 0)}`;
  return `CASE WHEN ${first('epoch_hour')} = epoch_hour - ${-hours} THEN ${first(value)} END`;
}

/**
 * Empty rows for the hours that `series` lacks, as `location_id` and `epoch_hour`. A gap gets `mostHours` of them at most.
 */
export function missingHours(series: string, mostHours: number): string {
  return `(
    SELECT location_id, explode(sequence(epoch_hour + 1, least(next_hour - 1, epoch_hour + ${mostHours}))) AS epoch_hour
    FROM (
      SELECT location_id, epoch_hour, lead(epoch_hour) OVER (PARTITION BY location_id ORDER BY epoch_hour) AS next_hour FROM ${series}
    ) AS neighbours WHERE next_hour > epoch_hour + 1
  )`;
}

/** The same windows for a series that has its `missingHours`. Counting rows is three times as fast as searching for hours. */
export function countingRows(sql: string): string {
  return sql.replaceAll(
    '(PARTITION BY location_id ORDER BY epoch_hour RANGE ',
    '(PARTITION BY location_id ORDER BY epoch_hour ROWS ',
  );
}

/** When a source's row for an hour may be used. */
export interface Availability {
  /** How long after its own hour the source publishes a row. */
  readonly delayHours: number;
  /** How long after publication the row still stands in for newer ones. */
  readonly maxAgeHours: number;
}

export function reachOf({ delayHours, maxAgeHours }: Availability): number {
  return delayHours + maxAgeHours;
}

/**
 * For each row of `base`, the newest row of `source` that was published by then: a relation to join on
 * `location_id` and `known_at_hour`. Spark has no as-of join, and an inequality join would be quadratic.
 */
export function asOf(base: string, source: string, { delayHours, maxAgeHours }: Availability): string {
  return `(
    SELECT newest.epoch_hour AS known_at_hour, ${source}.*
    FROM (
      SELECT location_id, epoch_hour, asks, max(source_hour) ${overHours(-maxAgeHours, 0)} AS source_hour
      FROM (
        SELECT location_id, epoch_hour, TRUE AS asks, NULL AS source_hour FROM ${base}
        UNION ALL SELECT location_id, ${epochHour('hour')} + ${delayHours}, FALSE, hour FROM ${source}
      ) AS timeline
    ) AS newest
    JOIN ${source} ON ${source}.location_id = newest.location_id AND ${source}.hour = newest.source_hour
    WHERE newest.asks
  )`;
}

export const wave = (shape: 'sin' | 'cos', value: string, period: number): string =>
  `${shape}(2 * pi() * ${value} / ${period})`;
