import { literal } from '../../lakehouse/sql.ts';
import { HOUR_MS } from '../../support/time.ts';
import {
  curatedPayments,
  dailySeries,
  merchants,
  PAYMENT_STATUSES,
  paymentEvents,
  paymentsSilver,
  paymentWindows,
  users,
} from '../../tables/payments.ts';
import { definePaymentsJob, EVENT_ORDER, lastHours } from './define.ts';
import { windowsSql } from './windows.ts';

const ROLLING = { events: 10, hours: 30 * 24 };
const ROLLING_MS = ROLLING.hours * HOUR_MS;
const HIGH_AMOUNT = 100;

const earlierAmount = (back: number): string => {
  const lag = (column: string): string =>
    `lag(${column}, ${back}) OVER (PARTITION BY numbered.user_id, currency ORDER BY epoch_ms, event_id)`;
  return `CASE WHEN epoch_ms - ${lag('epoch_ms')} <= ${ROLLING_MS} THEN ${lag('short_amount')} ELSE 0 END`;
};

export const paymentsSilverJob = definePaymentsJob({
  name: 'payments-silver',
  summary: 'each payment once, in its last status, with its risk bucket, its dimensions and rolling amounts',
  inputs: {
    events: { table: paymentEvents, lookBackHours: ROLLING.hours, lookAheadHours: ROLLING.hours, required: true },
    merchants: { table: merchants },
    users: { table: users },
  },
  output: paymentsSilver,
  rangeReachesBackHours: ROLLING.hours,
  copies: 'copies',
  select: ({ payments }) => `
    WITH numbered AS (
      SELECT *, unix_millis(event_time) AS epoch_ms, CAST(amount AS DECIMAL(15, 4)) AS short_amount,
        unix_millis(lead(event_time) OVER (PARTITION BY event_id ORDER BY ${EVENT_ORDER})) AS next_seen_ms, count(*) OVER (PARTITION BY event_id) AS copies
      FROM events
    )
    SELECT numbered.*, CAST(event_time AS DATE) AS event_date, merchant_name, merchant_category, merchant_country, user_segment, user_country,
      CASE WHEN status <> 'failed' THEN 'risk_low'
        WHEN amount >= CASE currency WHEN '' THEN 0 ${Object.entries(payments.high_amounts)
          .map(([code, amount]) => `WHEN '${code}' THEN ${literal(amount)}`)
          .join(' ')} ELSE ${HIGH_AMOUNT} END
        THEN 'risk_high' ELSE 'risk_med' END AS risk_bucket,
      CAST(short_amount AS DECIMAL(24, 4)) + ${Array.from({ length: ROLLING.events - 1 }, (_, index) => earlierAmount(index + 1)).join(' + ')} AS rolling_amt_10,
      sum(amount) ${lastHours(24, 'numbered.user_id, currency')} AS rolling_amt_24h
    FROM numbered LEFT JOIN merchants ON merchants.merchant_id = numbered.merchant_id LEFT JOIN users ON users.user_id = numbered.user_id
    WHERE next_seen_ms IS NULL OR next_seen_ms - epoch_ms > ${ROLLING_MS}`,
  assertions: {
    'an amount is zero or more': 'SELECT * FROM result WHERE amount < 0',
    'a status is a known one': `SELECT * FROM result WHERE status NOT IN (${PAYMENT_STATUSES.map(literal)})`,
    'a currency is three capitals': 'SELECT * FROM result WHERE length(currency) <> 3 OR currency <> upper(currency)',
  },
  measures: () => ({ late_count: 'count(CASE WHEN is_late THEN 1 END)' }),
});

export const paymentWindowsJob = definePaymentsJob({
  name: 'payments-windows',
  summary: 'five-minute windows over all events, the late ones too',
  inputs: { payments: { table: paymentsSilver, lookAheadHours: 1 } },
  output: paymentWindows,
  select: () => windowsSql('payments'),
});

export const curatedPaymentsJob = definePaymentsJob({
  name: 'payments-curated',
  aliases: ['batch-transformations'],
  summary: 'sums a day, merchant, currency and status: pivoted, and unpivoted so that no status is missing',
  inputs: { payments: { table: paymentsSilver } },
  output: curatedPayments,
  select: () => `
    WITH pivoted AS (
      SELECT event_date, merchant_id, currency, max(data_kind) AS data_kind,
        ${PAYMENT_STATUSES.map((status) => `coalesce(sum(CASE WHEN status = '${status}' THEN amount END), 0) AS ${status}_sum, count(CASE WHEN status = '${status}' THEN 1 END) AS ${status}_count`)}
      FROM payments GROUP BY event_date, merchant_id, currency
    )
    SELECT * FROM pivoted
    UNPIVOT ((sum_amt, cnt) FOR status IN (${PAYMENT_STATUSES.map((status) => `(${status}_sum, ${status}_count) AS ${status}`)}))`,
  assertions: { 'only events have amounts': 'SELECT * FROM result WHERE cnt = 0 AND sum_amt <> 0' },
});

const DAYS = [1, 2, 3, 4, 5, 6, 7];
const MIN_ACTIVE_DAYS = 3;
const ANOMALY_Z = 3;
const sumOf = (term: (day: number) => string, days = DAYS): string => `(${days.map(term).join(' + ')})`;

export const dailySeriesJob = definePaymentsJob({
  name: 'payments-daily-series',
  aliases: ['ts-aggregations'],
  summary: "each merchant's captured amount a day, with a 7-day mean and a z-score against the days before",
  inputs: { curated: { table: curatedPayments, lookBackHours: 8 * 24, lookAheadHours: 7 * 24 } },
  output: dailySeries,
  // A day without a row is a day without sales, so it counts as zero. A day is over once there are later payments,
  // other than those that a wrong clock dated ahead. Until then its sum can only grow, so it can be too high but not
  // too low. The day on which a merchant's sales stop gets a row of its own, once it is over.
  select: () => `
    WITH sales AS (
      SELECT event_date, merchant_id, currency, sum_amt, data_kind FROM curated WHERE status = 'captured'
    ), ended AS (
      SELECT DISTINCT CAST(timestamp_seconds(unix_seconds(CAST(event_date AS TIMESTAMP_LTZ)) - 86400 * days_back) AS DATE) AS event_date
      FROM (SELECT DISTINCT event_date FROM curated WHERE event_date <= CAST(spark_processed_at AS DATE)) AS dates
      CROSS JOIN range(1, 8) AS backs (days_back)
    ), stops AS (
      SELECT * FROM (
        SELECT CAST(event_date + INTERVAL 1 DAY AS DATE) AS event_date, merchant_id, currency, sum_amt - sum_amt AS sum_amt, data_kind
        FROM sales WHERE sum_amt > 0
      ) AS next_days SEMI JOIN ended USING (event_date) ANTI JOIN sales USING (event_date, merchant_id, currency)
    ), days AS (
      SELECT event_date AS dt, merchant_id, currency, sum_amt, data_kind, CAST(sum_amt AS DOUBLE) AS today,
        CAST(unix_seconds(CAST(event_date AS TIMESTAMP_LTZ)) / 86400 AS BIGINT) AS day_number, coalesce(is_over, FALSE) AS is_day_over
      FROM (SELECT * FROM sales UNION ALL SELECT * FROM stops) AS both_kinds
      LEFT JOIN (SELECT event_date, TRUE AS is_over FROM ended) AS over_days USING (event_date)
    ), lagged AS (
      SELECT *, ${DAYS.map((day) => `coalesce(max(today) OVER (PARTITION BY merchant_id, currency ORDER BY day_number RANGE BETWEEN ${day} PRECEDING AND ${day} PRECEDING), 0) AS before_${day}`)}
      FROM days
    ), usual AS (
      SELECT *, ${sumOf((day) => `before_${day}`)} / 7 AS mean_before FROM lagged
    ), spread AS (
      SELECT *, CASE WHEN ${sumOf((day) => `sign(before_${day})`)} >= ${MIN_ACTIVE_DAYS}
        THEN sqrt(${sumOf((day) => `(before_${day} - mean_before) * (before_${day} - mean_before)`)} / 6) END AS sd7
      FROM usual
    ), scored AS (
      -- Days that were all alike would make the smallest change an anomaly.
      SELECT *, CASE WHEN sd7 IS NOT NULL AND (is_day_over OR today >= mean_before)
        THEN (today - mean_before) / greatest(sd7, mean_before / 100) END AS z
      FROM spread
    )
    SELECT *, (today + ${sumOf((day) => `before_${day}`, DAYS.slice(0, -1))}) / 7 AS ma7, coalesce(abs(z) >= ${ANOMALY_Z}, FALSE) AS is_anomaly FROM scored`,
  measures: () => ({ anomaly_count: 'count(CASE WHEN is_anomaly THEN 1 END)' }),
});
