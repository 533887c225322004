import { cast, literal } from '../../../lakehouse/sql.ts';
import { EVENT_MS, PAYMENT_STATUSES } from '../../../tables/payments.ts';
import type { Decoding } from '../../framework/stream/declaration.ts';

const TEXTS = ['event_id', 'user_id', 'merchant_id', 'device_id', 'country', 'status', 'metadata', 'key_check'];

const instant = (field: string): string => {
  const milliseconds = `TRY_CAST(given.${field} AS BIGINT)`;
  return `CASE WHEN ${milliseconds} BETWEEN ${EVENT_MS.min} AND ${EVENT_MS.max} THEN timestamp_millis(${milliseconds}) END`;
};

/** The API has checked what it publishes, but others may write to the topic too. */
export function eventDecoding(keyCheck: string | undefined): Decoding {
  const otherKey = keyCheck && {
    'its ids were hashed with another PAYMENTS_TOKEN_KEY than the stored ones': `key_check <> ${literal(keyCheck)}`,
  };
  return { ...DECODING, faults: { ...DECODING.faults, ...otherKey } };
}

const DECODING: Decoding = {
  fields: [...TEXTS, 'ts_ms', 'amount', 'currency', 'ingest_received_ms', 'data_kind'],
  columns: {
    ...Object.fromEntries(TEXTS.map((name) => [name, `nullif(given.${name}, '')`])),
    event_time: instant('ts_ms'),
    received_at: `least(${instant('ingest_received_ms')}, appended_at)`,
    // Through the narrower type, which is several times faster to read and holds every amount that is allowed.
    amount: cast('TRY_CAST(given.amount AS DECIMAL(15, 4))', 'decimal'),
    currency: "upper(coalesce(given.currency, 'USD'))",
    data_kind: "CASE WHEN given.data_kind = 'simulated' THEN 'simulated' ELSE 'measured' END",
  },
  faults: {
    ...Object.fromEntries(
      ['event_id', 'user_id', 'merchant_id'].map((name) => [
        `${name} is missing or too long`,
        `coalesce(length(${name}), 999) > 128`,
      ]),
    ),
    'ts_ms is not a time in milliseconds': 'event_time IS NULL',
    'amount is not a number of zero or more': 'amount IS NULL OR amount < 0',
    'currency is not a code of three letters': 'length(currency) <> 3',
    [`status is not one of ${PAYMENT_STATUSES.join(', ')}`]: `status IS NULL OR status NOT IN (${PAYMENT_STATUSES.map(literal)})`,
  },
};
