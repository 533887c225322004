// Made-up payments. Honest users have a device of their own, a few couples share one, and rings pass theirs around.

import type { PaymentEvent } from '../../api/payments/event.ts';
import { gaussian, seededRandom } from '../../ml/random.ts';
import { csvText } from '../../support/csv.ts';
import { DAY_MS, type Period } from '../../support/time.ts';

export interface Generation extends Period {
  readonly events: number;
  readonly seed: number;
  readonly rings: number;
  /** @default one for every 100 events, up to 500 */
  readonly merchants?: number;
}

export interface GeneratedEvent {
  readonly event: PaymentEvent;
  readonly chargebackAt: number | undefined;
}

const RING = { users: 6, devices: 2, merchants: 3, share: 0.04 };
const MARKETS = [
  { country: 'US', currency: 'USD', usual: 35, decimals: 2 },
  { country: 'SG', currency: 'SGD', usual: 45, decimals: 2 },
  { country: 'VN', currency: 'VND', usual: 400_000, decimals: 0 },
] as const;

export function ringMembers(ring: number): string[] {
  return Array.from({ length: RING.users }, (_, member) => `ring${ring}_u${member}`);
}

/** In time order, evenly spread over the period. */
export function* generatePayments({
  events,
  from,
  to,
  seed,
  rings,
  merchants = Math.min(500, Math.ceil(events / 100)),
}: Generation): Generator<GeneratedEvent> {
  const random = seededRandom(seed);
  const upTo = (count: number): number => Math.floor(random() * count);
  const users = Math.min(100_000, Math.ceil(events / 6));
  for (let index = 0; index < events; index++) {
    const ring = rings > 0 && random() < RING.share ? upTo(rings) : undefined;
    const user = ring ?? upTo(users);
    const { country, currency, usual, decimals } = MARKETS[user % MARKETS.length] ?? MARKETS[0];
    const parties =
      ring === undefined
        ? {
            user_id: `u_${user}`,
            device_id: random() < 0.1 ? null : `d_${user % 20 === 1 ? user - 1 : user}`,
            merchant_id: `m_${Math.floor(merchants * random() ** 2)}`,
          }
        : {
            user_id: ringMembers(ring)[upTo(RING.users)] ?? '',
            device_id: `ring${ring}_d${upTo(RING.devices)}`,
            merchant_id: `m_${(7 * ring + upTo(RING.merchants)) % merchants}`,
          };
    const status = statusOf(random(), ring === undefined ? 0.06 : 0.25);
    const ts_ms = Number(from) + Math.floor(((index + random()) / events) * (Number(to) - Number(from)));
    const amount = (usual * Math.exp(0.8 * gaussian(random) + (ring === undefined ? 0 : 0.7))).toFixed(decimals);
    const isCharged = status === 'captured' && random() < (ring === undefined ? 0.01 : 0.6);
    const chargebackAt = ts_ms + Math.floor((1 + 5 * random()) * DAY_MS);
    yield {
      event: {
        event_id: `e${seed}_${index}`,
        ts_ms,
        ...parties,
        amount,
        currency,
        country,
        status,
        data_kind: 'simulated',
      },
      chargebackAt: isCharged && chargebackAt <= Number(to) ? chargebackAt : undefined,
    };
  }
}

function statusOf(draw: number, failureRate: number): PaymentEvent['status'] {
  if (draw < failureRate) return 'failed';
  if (draw > 0.98) return 'refunded';
  return draw > 0.7 ? 'authorized' : 'captured';
}

/** The lines of a CSV that `ais import` takes. */
export function* generatedCsv(generation: Generation): Generator<string> {
  const columns = [
    'event_id',
    'ts_ms',
    'user_id',
    'device_id',
    'merchant_id',
    'amount',
    'currency',
    'country',
    'status',
    'data_kind',
  ] as const;
  yield csvText([[...columns, 'chargeback_at']]);
  for (const { event, chargebackAt } of generatePayments(generation)) {
    yield csvText([
      [
        ...columns.map((name) => event[name] ?? null),
        chargebackAt === undefined ? null : new Date(chargebackAt).toISOString(),
      ],
    ]);
  }
}
