import { selectList } from '../../../lakehouse/sql.ts';
import { HOUR_MS } from '../../../support/time.ts';
import { chargebacks, paymentEvents } from '../../../tables/payments.ts';
import { type RISK_FEATURES, riskFeatures } from '../../../tables/payments-risk.ts';
import { exact } from '../../framework/table-job/exact.ts';
import { wave } from '../../framework/table-job/hours.ts';
import { definePaymentsJob, EVENT_ORDER, lastHours } from '../define.ts';

const MONTH_HOURS = 30 * 24;
const PARTIES = ['user', 'merchant', 'device'];

const logOf = (value: string): string => exact(`ln(1 + ${value})`);
const earlier = (hours: number, series: string): string => lastHours(hours, series, false);
const events = (party: string, hours: number): string => logOf(`count(${party}_id) ${earlier(hours, `${party}_id`)}`);
const usualAmount = (series: string): string =>
  `CAST(sum(amount) ${earlier(MONTH_HOURS, series)} AS DOUBLE) / nullif(count(*) ${earlier(MONTH_HOURS, series)}, 0)`;
/** A ratio, so that one model serves every currency. */
const amountTo = (series: string): string =>
  exact(`ln((CAST(amount AS DOUBLE) + 1e-2) / (${usualAmount(series)} + 1e-2))`);

/** Every window ends a millisecond before its event. These texts are part of the schema hash. */
export const RISK_DEFINITIONS: Record<(typeof RISK_FEATURES)[number], string> = {
  relative_amount: amountTo('currency'),
  amount_to_usual: amountTo('user_id, currency'),
  hour_sin: exact(wave('sin', 'hour(event_time)', 24)),
  hour_cos: exact(wave('cos', 'hour(event_time)', 24)),
  has_device: 'CAST(device_id IS NOT NULL AS INT)',
  user_events_1h: events('user', 1),
  user_events_24h: events('user', 24),
  user_events_30d: events('user', MONTH_HOURS),
  since_user_event: logOf(
    `coalesce((epoch_ms - max(epoch_ms) ${earlier(MONTH_HOURS, 'user_id')}) / 6e4, ${MONTH_HOURS * 60})`,
  ),
  device_events_24h: events('device', 24),
  merchant_events_24h: events('merchant', 24),
  merchant_events_30d: events('merchant', MONTH_HOURS),
  user_chargebacks: logOf('user_reports'),
  merchant_chargebacks: logOf('merchant_reports'),
  device_chargebacks: logOf('device_reports'),
};

export const riskFeaturesJob = definePaymentsJob({
  name: 'payments-risk-features',
  summary: 'what was known before each payment, and whether it was charged back',
  // Silver has a payment's last status, which was not known when it was scored.
  inputs: { events: { table: paymentEvents, required: true }, charged: { table: chargebacks } },
  output: riskFeatures,
  wholeHistory: true,
  select: ({ payments }) => `
    WITH payments AS (
      SELECT * FROM (
        SELECT *, unix_millis(event_time) - unix_millis(lag(event_time) OVER (PARTITION BY event_id ORDER BY ${EVENT_ORDER})) AS since_ms
        FROM events
      ) AS ordered WHERE since_ms IS NULL OR since_ms > ${MONTH_HOURS * HOUR_MS}
    ), labelled AS (
      SELECT payments.*, charged.event_id IS NOT NULL AS charged_back,
        greatest(event_time, coalesce(reported_at, event_time + INTERVAL ${24 * payments.label_delay_days} HOUR)) AS label_known_at
      FROM payments LEFT JOIN charged ON charged.event_id = payments.event_id
    ), timeline AS (
      SELECT *, unix_millis(event_time) AS epoch_ms, FALSE AS is_report FROM labelled
      UNION ALL SELECT *, unix_millis(label_known_at), TRUE FROM labelled WHERE charged_back
    ), informed AS (
      SELECT *, ${PARTIES.map((party) => `count(CASE WHEN is_report THEN ${party}_id END) ${earlier(3 * MONTH_HOURS, `${party}_id`)} AS ${party}_reports`)}
      FROM timeline
    ), described AS (
      SELECT event_id, event_time, status, charged_back, label_known_at, data_kind, ${selectList(RISK_DEFINITIONS)} FROM informed WHERE NOT is_report
    )
    SELECT * FROM described WHERE status IN ('authorized', 'captured')`,
  measures: () => ({ chargeback_count: 'count(CASE WHEN charged_back THEN 1 END)' }),
});
