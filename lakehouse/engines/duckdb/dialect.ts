/**
 * Jobs are written in Spark's SQL. These statements teach DuckDB the few of its names that it lacks.
 * `from_utc_timestamp` gives a wall-clock time, to be read only with `hour`, `weekday`, `month` and the like.
 */
export const SPARK_DIALECT = `
  SET GLOBAL TimeZone = 'UTC';
  CREATE TYPE TIMESTAMP_LTZ AS TIMESTAMPTZ;
  CREATE MACRO unix_seconds(instant) AS epoch_us(instant) // 1000000;
  CREATE MACRO timestamp_seconds(seconds) AS make_timestamptz(CAST(seconds AS BIGINT) * 1000000);
  CREATE MACRO unix_millis(instant) AS epoch_ms(instant);
  CREATE MACRO timestamp_millis(milliseconds) AS make_timestamptz(CAST(milliseconds AS BIGINT) * 1000);
  CREATE MACRO from_utc_timestamp(instant, zone) AS timezone(zone, instant);
  CREATE MACRO collect_set(item) AS list(DISTINCT item);
  CREATE MACRO collect_list(item) AS list(item);
  CREATE MACRO try_element_at(items, place) AS items[place];
  CREATE MACRO array_join(items, separator) AS array_to_string(items, separator);
  CREATE MACRO sequence(first, last) AS generate_series(first, last);
  CREATE MACRO explode(items) AS unnest(items);
  CREATE MACRO weekday(wall_time) AS isodow(wall_time) - 1;
`;

/** The one difference that is of grammar, which no macro can bridge. */
export function fromSparkSql(sql: string): string {
  return sql.replaceAll(') IGNORE NULLS OVER (', ' IGNORE NULLS) OVER (');
}
