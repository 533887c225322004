import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { Consumer, EachBatchPayload, Kafka } from 'kafkajs';
import type { Environment } from '../../config/load.ts';
import type { KafkaConfig } from '../../config/services.ts';
import { isRefusal, kafkaError, openKafka, retryUntilTimeout, withAdmin } from './client.ts';

/** The next offset to read, by partition. */
export type Offsets = Readonly<Record<string, number>>;

export interface Message {
  readonly kafka_partition: number;
  readonly kafka_offset: number;
  readonly appended_at: number;
  readonly message: string | null;
}

const REPORT_MS = 30_000;
const NO_RESTART = { retries: 2, initialRetryTime: 100, restartOnFailure: async () => false };

export function isBehind(position: Offsets, end: Offsets): boolean {
  return Object.entries(end).some(([partition, offset]) => (position[partition] ?? 0) < offset);
}

/** Reads a topic from offsets that the caller keeps. Kafka's own record of a group's offsets is never trusted. */
export class Topic {
  readonly name: string;
  private readonly config: KafkaConfig;
  private readonly kafka: Kafka;
  private readonly group: string;
  private readonly changes = new EventEmitter();
  private consumer: Consumer | undefined;
  private position: Record<string, number> = {};
  private buffer: Message[] = [];
  private fault: unknown;
  private unreported: Offsets | undefined;
  private reporting = Promise.resolve();
  private nextReport = 0;

  constructor(config: KafkaConfig, env: Environment, topic: string) {
    this.name = config.topic_prefix + topic;
    this.config = config;
    this.kafka = openKafka(config, env);
    this.group = `ais-${this.name}`;
  }

  /** The offsets that it holds messages between. A topic that does not exist has no partition. */
  bounds(): Promise<{ start: Offsets; end: Offsets }> {
    return retryUntilTimeout(this.config, () =>
      withAdmin(this.kafka, async (admin) => {
        const found = (await admin.listTopics()).includes(this.name) ? await admin.fetchTopicOffsets(this.name) : [];
        const side = (name: 'low' | 'high'): Offsets =>
          Object.fromEntries(found.map((each) => [each.partition, Number(each[name])]));
        return { start: side('low'), end: side('high') };
      }),
    );
  }

  /** A full batch, or all there is up to `end`, and the offsets after it. Reading goes on while the caller works. */
  async read(from: Offsets, end: Offsets): Promise<{ messages: Message[]; next: Offsets }> {
    if (
      !this.consumer ||
      isBehind(this.position, from) ||
      Object.keys(from).some((partition) => !(partition in this.position))
    )
      await this.start(from);
    const deadline = Date.now() + this.config.timeout_seconds * 1000;
    while (this.buffer.length < this.config.batch_messages && isBehind(this.position, end)) {
      if (this.fault) {
        if (isRefusal(this.fault) || Date.now() > deadline) throw kafkaError(this.config, this.fault);
        await this.start(from);
        continue;
      }
      await once(this.changes, 'read', { signal: AbortSignal.timeout(this.config.timeout_seconds * 1000) }).catch(
        () => {
          throw kafkaError(this.config, `no message in ${this.config.timeout_seconds} s`);
        },
      );
    }
    const messages = this.buffer.splice(0, this.config.batch_messages);
    const next = { ...this.position };
    for (const { kafka_partition, kafka_offset } of this.buffer.toReversed()) next[kafka_partition] = kafka_offset;
    this.changes.emit('taken');
    return { messages, next };
  }

  /** Tells Kafka how far we are, now and then and in the background, only so that its tools can show the lag. */
  report(offsets: Offsets): void {
    this.unreported = offsets;
    if (Date.now() < this.nextReport) return;
    this.nextReport = Date.now() + REPORT_MS;
    this.reporting = this.reporting.then(() => this.commitToGroup());
  }

  async close(): Promise<void> {
    await Promise.all([this.stop(), this.reporting.then(() => this.commitToGroup())]);
  }

  private async commitToGroup(): Promise<void> {
    const offsets = Object.entries(this.unreported ?? {});
    this.unreported = undefined;
    if (offsets.length === 0) return;
    const member = this.kafka.consumer({
      groupId: this.group,
      sessionTimeout: 6000,
      rebalanceTimeout: 6000,
      maxWaitTimeInMs: 50,
      retry: NO_RESTART,
    });
    const commit = async (): Promise<void> => {
      await member.connect();
      await member.subscribe({ topics: [this.name] });
      await member.run({ autoCommit: false, eachBatch: async () => member.pause([{ topic: this.name }]) });
      await member.commitOffsets(
        offsets.map(([partition, offset]) => ({
          topic: this.name,
          partition: Number(partition),
          offset: String(offset),
        })),
      );
    };
    await commit()
      .finally(() => member.disconnect())
      .catch(() => {});
  }

  private async stop(): Promise<void> {
    const { consumer } = this;
    this.consumer = undefined;
    this.changes.emit('taken');
    await consumer?.disconnect().catch(() => {});
  }

  private async start(from: Offsets): Promise<void> {
    await this.stop();
    this.position = { ...from };
    this.buffer = [];
    this.fault = undefined;
    // A group of its own gets every partition at once, without waiting for a killed reader's session to end.
    const consumer = this.kafka.consumer({
      groupId: `${this.group}-${randomUUID()}`,
      allowAutoTopicCreation: false,
      maxWaitTimeInMs: 200,
      maxBytesPerPartition: 4 << 20,
      sessionTimeout: 120_000,
      retry: NO_RESTART,
    });
    this.consumer = consumer;
    const advance = (partition: number, lastOffset: string): void => {
      this.position[partition] = Math.max(this.position[partition] ?? 0, Number(lastOffset) + 1);
      this.changes.emit('read');
    };
    const seek = (): void => {
      for (const [partition, offset] of Object.entries(this.position))
        consumer.seek({ topic: this.name, partition: Number(partition), offset: String(offset) });
    };
    const eachBatch = async ({ batch: { partition, messages } }: EachBatchPayload): Promise<void> => {
      while (this.consumer === consumer && this.buffer.length >= this.config.batch_messages)
        await once(this.changes, 'taken');
      if (this.consumer !== consumer) return;
      const first = this.position[partition] ?? 0;
      for (const { offset, timestamp, value } of messages) {
        if (Number(offset) < first) continue;
        this.buffer.push({
          kafka_partition: partition,
          kafka_offset: Number(offset),
          appended_at: Number(timestamp),
          message: value?.toString() ?? null,
        });
      }
      advance(partition, messages.at(-1)?.offset ?? '-1');
    };
    consumer.on(consumer.events.GROUP_JOIN, seek);
    // This also passes the markers of transactions, which are no messages.
    consumer.on(
      consumer.events.END_BATCH_PROCESS,
      ({ payload }) => this.consumer === consumer && advance(payload.partition, payload.lastOffset),
    );
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      if (this.consumer === consumer) this.fault = payload.error;
      this.changes.emit('read');
    });
    await retryUntilTimeout(this.config, async () => {
      await consumer.connect();
      await consumer.subscribe({ topics: [this.name], fromBeginning: true });
      await consumer.run({ autoCommit: false, eachBatch });
    });
  }
}
