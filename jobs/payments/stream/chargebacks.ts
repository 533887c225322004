import { chargebacks } from '../../../tables/payments.ts';
import { bronzeHandler } from '../../framework/stream/bronze.ts';
import type { StreamHandler } from '../../framework/stream/declaration.ts';

/** A chargeback was known from its first report on, however often it is sent again. */
export function chargebacksHandler(): StreamHandler {
  const { decoding, write } = bronzeHandler(chargebacks, []);
  return {
    decoding,
    async write(batch) {
      const stored = `(SELECT event_id, reported_at AS first_report FROM ${await batch.engine.scan(batch.table)} AS stored)`;
      const events = `(
        SELECT kafka_partition, kafka_offset, event_id, source_file, ingested_at,
          least(min(reported_at) OVER (PARTITION BY event_id), first_report) AS reported_at
        FROM ${batch.events} AS events LEFT JOIN ${stored} AS known USING (event_id))`;
      return write({ ...batch, events });
    },
  };
}
