import { it } from 'vitest';
import { killRepeatedly, publish } from '../services/support/kafka.ts';
import { disorderedEvents, expectExactAggregates, streamSite } from '../services/support/payment-stream.ts';

it.each(['duckdb', 'spark'])(
  'on %s, 100,000 events and five kills give the windows of a recomputation',
  async (engine) => {
    const site = streamSite(engine, { batch_messages: 5000 });
    const arrivals = disorderedEvents(100_000);
    const size = Math.ceil(arrivals.length / 10);
    let parts = 0;
    const part = () =>
      publish(
        site,
        'payments.events',
        arrivals.slice(size * parts, size * ++parts).map(({ event }) => event),
        ({ event_id }) => event_id,
      );
    await killRepeatedly(site, ['payments-stream'], 5, part, part);
    await site.run('payments-stream');
    await expectExactAggregates(site, arrivals);
  },
);
