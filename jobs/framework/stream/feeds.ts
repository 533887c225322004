// How messages get from Kafka into each engine. What happens to them there is the same SQL.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SparkEngine } from '../../../lakehouse/engines/spark/engine.ts';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { commitFiles } from '../../../lakehouse/iceberg/commit-files.ts';
import { sparkOptions } from '../../../lakehouse/kafka/client.ts';
import type { Offsets, Topic } from '../../../lakehouse/kafka/topic.ts';
import { schemeOf } from '../../../lakehouse/storage/storage.ts';
import { landedMessages } from '../../../tables/ingest.ts';
import type { Context } from '../contract/context.ts';

export interface Cursor {
  readonly offsets: Offsets;
  /** Names the checkpoint that goes with them. It changes when they are forgotten, and with a new table. */
  readonly generation: string;
}

export interface Feed {
  /** Gives `use` a relation with messages from the cursor on, and the offsets after them. It may hold older ones too. */
  next(from: Cursor, end: Offsets, use: (messages: string, next: Offsets) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}

export function embeddedFeed(context: Context, topic: Topic): Feed {
  const columns = { kafka_partition: 'int', kafka_offset: 'long', appended_at: 'long', message: 'string?' } as const;
  return {
    async next({ offsets }, end, use) {
      const { messages, next } = await topic.read(offsets, end);
      await (await context.embedded()).stageRows(columns, messages, (staged) =>
        use(`(SELECT * REPLACE (make_timestamptz(appended_at * 1000) AS appended_at) FROM ${staged})`, next),
      );
    },
    close: async () => {},
  };
}

/** Through Spark Connect, Structured Streaming can append but not merge, so it lands the messages in a table first. */
export async function sparkFeed(context: Context, topic: Topic): Promise<Feed> {
  const { config, warehouse, env } = context;
  const spark = (await context.engine()) as SparkEngine;
  const scratch = await mkdtemp(join(tmpdir(), 'ais-checkpoint-'));
  // Hadoop cannot reach S3 with the jars that Spark has. The table's own offsets make a new checkpoint safe.
  const home = schemeOf(config.storage.warehouse).startsWith('s3') ? scratch : config.storage.warehouse;
  const checkpoints = config.kafka.checkpoint_uri ?? `${schemeOf(home) === 'file' ? 'file://' : ''}${home}/checkpoints`;
  const ours = { topic: topic.name };
  return {
    async next({ offsets, generation }, end, use) {
      const options = {
        ...sparkOptions(config.kafka, env),
        subscribe: topic.name,
        startingOffsets: JSON.stringify({ [topic.name]: offsets }),
        groupIdPrefix: `ais-${topic.name}`,
        'kafka.isolation.level': 'read_committed',
        // The runner has already compared the offsets with what Kafka still holds.
        failOnDataLoss: 'false',
      };
      const select = `topic, "partition" AS kafka_partition, "offset" AS kafka_offset, "timestamp" AS appended_at, CAST(value AS STRING) AS message`;
      await spark.streamInto(
        await warehouse.ensure(landedMessages),
        { format: 'kafka', options },
        select,
        `${checkpoints}/${topic.name}/${generation}`,
      );
      const landed = await warehouse.ensure(landedMessages);
      const messages = `(SELECT DISTINCT * FROM ${await spark.scan(landed, ours)} AS landed)`;
      const reached = await spark.query<{ id: number; next: number }>(
        `SELECT kafka_partition AS id, max(kafka_offset) + 1 AS next FROM ${await spark.scan(landed, ours)} AS landed GROUP BY kafka_partition`,
      );
      await use(messages, {
        ...end,
        ...Object.fromEntries(reached.map(({ id, next }) => [id, Math.max(next, end[id] ?? 0)])),
      });
      const done = new Set((await landed.files(ours)).map(({ file_path }) => file_path));
      await retryOnConflict(async () => {
        const current = await landed.reload();
        const removed = (await current.files(ours)).filter(({ file_path }) => done.has(file_path));
        if (removed.length > 0) await commitFiles(current, { added: [], removed });
      });
    },
    close: () => rm(scratch, { recursive: true, force: true }),
  };
}
