import { sha256 } from '../../../support/hash.ts';
import { topicOf } from '../../../tables/topics.ts';
import type { Context } from '../contract/context.ts';
import type { BronzeBatch } from './bronze-batch.ts';

/** Publishes fetched rows where there is a Kafka, and else writes them. Bronze ends up the same. */
export async function deliver(context: Context, batch: BronzeBatch): Promise<void> {
  if (!context.config.kafka.bootstrap_servers) return void (await batch.write(context));
  const { Publisher } = await import('../../../lakehouse/kafka/publisher.ts');
  const publisher = new Publisher(context.config.kafka, context.env);
  try {
    for (const [table, rows] of batch.tables) {
      const topic = topicOf(table);
      const fields = ['event_id', ...Object.keys(table.columns)];
      // One row's versions share a key, and so a partition, where they keep their order.
      const messages = rows.map((row) => {
        const key = sha256(JSON.stringify(table.key.map((column) => row[column]))).slice(0, 32);
        return { key, value: JSON.stringify({ event_id: key, ...row }, fields) };
      });
      await publisher.send(topic, messages);
    }
  } finally {
    await publisher.close();
  }
}
