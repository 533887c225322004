import { WINDOW_MINUTES } from '../../tables/payments.ts';

export const WINDOW_GROUP = 'merchant_id, status, currency';

export const EVENT_MINUTE = 'CAST(floor(unix_seconds(event_time) / 6e1) AS BIGINT)';

/** Each row once for every window that its `event_minute` lies in, with that window's first minute since 1970. */
export function inWindows(minutes: string): string {
  return `(
    SELECT *, event_minute - minutes_before AS first_minute
    FROM ${minutes} AS by_minute CROSS JOIN range(${WINDOW_MINUTES}) AS slides (minutes_before)
  )`;
}

/**
 * The stream and the batch layer both make their windows with this. A currency has windows of its own. Events are added up
 * by the minute before they are spread over windows, and a user counts in those that begin after their previous event.
 */
export function windowsSql(events: string, onlyWindows?: string): string {
  const previous = `lag(event_minute) OVER (PARTITION BY ${WINDOW_GROUP}, user_id ORDER BY event_minute)`;
  const minutes = `(
    SELECT ${WINDOW_GROUP}, event_minute, user_away, count(*) AS cnt, count(user_id) AS with_user, sum(amount) AS sum_amount,
      count(CASE WHEN is_late THEN 1 END) AS late_cnt, max(data_kind) AS data_kind
    FROM (
      SELECT *, least(coalesce(event_minute - ${previous}, ${WINDOW_MINUTES}), ${WINDOW_MINUTES}) AS user_away
      FROM (SELECT *, ${EVENT_MINUTE} AS event_minute FROM ${events} AS events) AS dated
    ) AS visits GROUP BY ${WINDOW_GROUP}, event_minute, user_away
  )`;
  return `
    SELECT ${WINDOW_GROUP}, timestamp_seconds(first_minute * 60) AS window_start,
      timestamp_seconds((first_minute + ${WINDOW_MINUTES}) * 60) AS window_end,
      CAST(sum(cnt) AS BIGINT) AS cnt, sum(sum_amount) AS sum_amount,
      CAST(sum(CASE WHEN minutes_before < user_away THEN with_user ELSE 0 END) AS BIGINT) AS n_users,
      CAST(sum(late_cnt) AS BIGINT) AS late_cnt, max(data_kind) AS data_kind
    FROM ${inWindows(minutes)} AS spread
    ${onlyWindows ? `SEMI JOIN ${onlyWindows} AS wanted USING (${WINDOW_GROUP}, first_minute)` : ''}
    GROUP BY ${WINDOW_GROUP}, first_minute`;
}
