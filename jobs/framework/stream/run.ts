import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapValues } from 'es-toolkit/object/mapValues';
import { retryOnConflict } from '../../../lakehouse/iceberg/catalog.ts';
import { expiredSnapshots } from '../../../lakehouse/iceberg/housekeeping.ts';
import type { Table } from '../../../lakehouse/iceberg/table.ts';
import { isBehind, type Offsets, Topic } from '../../../lakehouse/kafka/topic.ts';
import { AisError } from '../../../support/errors.ts';
import { count } from '../../../support/text.ts';
import { addHours } from '../../../support/time.ts';
import { landedMessages } from '../../../tables/ingest.ts';
import type { Context } from '../contract/context.ts';
import type { FlagValues } from '../contract/flag.ts';
import { stoppedBy } from '../contract/job.ts';
import { logRunSummary } from '../contract/run-summary.ts';
import type { StreamDeclaration, StreamHandler } from './declaration.ts';
import { withDecoded } from './decode.ts';
import { type Cursor, embeddedFeed, type Feed, sparkFeed } from './feeds.ts';
import type { streamFlags } from './flags.ts';

const IDLE_MS = 100;
/** Expiry is a commit too, so it waits for this many. */
const EXPIRE_AT_ONCE = 50;

interface Stream {
  readonly job: StreamDeclaration;
  readonly context: Context;
  readonly topic: Topic;
  readonly handler: StreamHandler;
  readonly feed: Feed;
}

const propertyOf = (topic: Topic): string => `ais.offsets.${topic.name}`;

function cursorOf(table: Table, topic: Topic): Cursor {
  const stored = table.metadata.properties?.[propertyOf(topic)];
  return stored ? JSON.parse(stored) : { offsets: {}, generation: table.metadata['table-uuid'] };
}

/** The offsets are committed in the table's snapshot, so a message is either in the table and behind us, or neither. */
export async function runStream(
  job: StreamDeclaration,
  context: Context,
  flags: FlagValues<typeof streamFlags>,
): Promise<void> {
  const { config, env, signal, log } = context;
  const topic = new Topic(config.kafka, env, job.topic(config));
  const handler = await job.open(context);
  let feed: Feed | undefined;
  try {
    feed = config.local_engine === 'spark' ? await sparkFeed(context, topic) : embeddedFeed(context, topic);
    const stream = { job, context, topic, handler, feed };
    if (flags.fromEarliest) await forgetOffsets(stream);
    let total = 0;
    do {
      const due = Date.now() + config.kafka.trigger_seconds * 1000;
      total += await catchUp(stream);
      if (flags.follow) await expireOwnSnapshots(stream);
      if (flags.follow) await sleep(Math.max(IDLE_MS, due - Date.now()), undefined, { signal }).catch(() => {});
    } while (flags.follow && !signal.aborted);
    if (signal.aborted && !flags.follow) throw stoppedBy(signal);
    logRunSummary(log, {
      event: 'consumed',
      message: `${job.name}: ${count(total, 'message')}`,
      fields: { topic: topic.name, input_count: total, engine: config.local_engine },
    });
  } finally {
    await Promise.all([topic.close(), feed?.close(), handler.close?.()]);
  }
}

async function expireOwnSnapshots({ job, context: { config, warehouse } }: Stream): Promise<void> {
  for (const definition of [job.output, ...(job.alsoWrites ?? []), landedMessages]) {
    await retryOnConflict(async () => {
      const table = await warehouse.load(definition);
      const ids = table ? expiredSnapshots(table, addHours(new Date(), -config.kafka.snapshot_hours)) : [];
      if (ids.length >= EXPIRE_AT_ONCE) await table?.commit([{ action: 'remove-snapshots', 'snapshot-ids': ids }]);
    });
  }
}

function forgetOffsets({ job, context, topic }: Stream): Promise<unknown> {
  return retryOnConflict(async () => {
    const table = await context.warehouse.ensure(job.output);
    const cursor: Cursor = { offsets: {}, generation: randomUUID() };
    return table.commit([{ action: 'set-properties', updates: { [propertyOf(topic)]: JSON.stringify(cursor) } }]);
  });
}

/** Consumes what the topic holds now, and returns how many messages that was. */
async function catchUp(stream: Stream): Promise<number> {
  const { job, context, topic, feed } = stream;
  const stored = cursorOf(await context.warehouse.ensure(job.output), topic);
  const { start, end } = await topic.bounds();
  for (const [partition, offset] of Object.entries(stored.offsets)) {
    if (offset >= (start[partition] ?? 0) && offset <= (end[partition] ?? 0)) continue;
    const cause =
      offset < (start[partition] ?? 0)
        ? 'retention deleted messages that were never read'
        : 'the topic was deleted and recreated';
    throw new AisError(
      `Offset ${offset} is out of range for partition ${partition} of ${topic.name}: ${cause}; go on with "ais ${job.name} --from-earliest".`,
    );
  }
  let offsets = { ...start, ...stored.offsets };
  let total = 0;
  while (isBehind(offsets, end) && !context.signal.aborted) {
    await feed.next({ ...stored, offsets }, end, async (messages, next) => {
      total += await retryOnConflict(() => commitBatch(stream, messages, next, isBehind(next, end)));
      offsets = next;
      topic.report(offsets);
    });
  }
  return total;
}

/** The stored offsets are read again for each attempt, so what a concurrent consumer has committed is left out. */
async function commitBatch(
  { job, context, topic, handler }: Stream,
  all: string,
  next: Offsets,
  hasBacklog: boolean,
): Promise<number> {
  const startedAt = performance.now();
  const engine = await context.engine();
  const table = await context.warehouse.ensure(job.output);
  const { offsets, generation } = cursorOf(table, topic);
  const firstNew = Object.entries(offsets).map(([partition, offset]) => `WHEN ${partition} THEN ${offset}`);
  const messages = `(SELECT * FROM ${all} AS fed WHERE kafka_offset >= CASE kafka_partition WHEN -1 THEN 0 ${firstNew.join(' ')} ELSE 0 END)`;
  const cursor = {
    generation,
    offsets: { ...offsets, ...mapValues(next, (offset, partition) => Math.max(offset, offsets[partition] ?? 0)) },
  };
  const properties = { [propertyOf(topic)]: JSON.stringify(cursor) };
  const decoding = await handler.decoding();
  return withDecoded(context, engine, { topic: topic.name, messages, decoding }, async ({ events, ...counts }) => {
    const fields = await handler.write({ context, engine, events, table, properties, startedAt, hasBacklog });
    const { input_count: read, dead_letter_count: dead } = counts;
    const bad = dead > 0 ? `, ${dead} of them bad; see ingest.dead_letters` : '';
    context.log[dead > 0 ? 'warn' : 'info']('batch', `${job.name}: a batch of ${count(read, 'message')}${bad}`, {
      topic: topic.name,
      ...counts,
      ...fields,
      offsets: cursor.offsets,
      duration_ms: Math.round(performance.now() - startedAt),
    });
    return read;
  });
}
