import kafkajs, { type Kafka, type Producer } from 'kafkajs';
import type { Environment } from '../../config/load.ts';
import type { KafkaConfig } from '../../config/services.ts';
import { openKafka, retryUntilTimeout, withAdmin } from './client.ts';

export interface OutgoingMessage {
  readonly key: string;
  readonly value: string;
}

interface PendingBatch {
  readonly parts: (readonly OutgoingMessage[])[];
  readonly sent: Promise<void>;
}

/** Under the broker's usual limit of a megabyte, even if they all go to one partition. */
const MAX_REQUEST_BYTES = 800_000;
const ALL_REPLICAS = -1;

/** An idempotent producer. `send` returns once every replica in sync has the messages. */
export class Publisher {
  private readonly config: KafkaConfig;
  private readonly kafka: Kafka;
  private readonly knownTopics = new Set<string>();
  private readonly waiting = new Map<string, PendingBatch>();
  private producer: Producer | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(config: KafkaConfig, env: Environment) {
    this.config = config;
    this.kafka = openKafka(config, env);
  }

  /** Requests take turns, as sequence numbers need. Calls that come during one go out together in the next. */
  send(topic: string, messages: readonly OutgoingMessage[]): Promise<void> {
    const waiting = this.waiting.get(topic) ?? this.enqueue(topic);
    waiting.parts.push(messages);
    return waiting.sent;
  }

  /** Whether a broker answers now. */
  async isReachable(): Promise<boolean> {
    return withAdmin(this.kafka, (admin) => admin.describeCluster()).then(Boolean, () => false);
  }

  async close(): Promise<void> {
    await this.producer?.disconnect();
    this.producer = undefined;
  }

  private enqueue(topic: string): PendingBatch {
    const parts: PendingBatch['parts'] = [];
    const sent = this.queue.then(async () => {
      this.waiting.delete(topic);
      for (const part of requestsOf(parts.flat()))
        await retryUntilTimeout(this.config, () => this.attempt(this.config.topic_prefix + topic, part));
    });
    this.queue = sent.catch(() => {});
    this.waiting.set(topic, { parts, sent });
    return { parts, sent };
  }

  private async attempt(topic: string, messages: OutgoingMessage[]): Promise<void> {
    try {
      if (!this.knownTopics.has(topic)) await this.createIfMissing(topic);
      if (!this.producer) {
        this.producer = this.kafka.producer({
          idempotent: true,
          maxInFlightRequests: 1,
          createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
          retry: { retries: 2, initialRetryTime: 100 },
        });
        await this.producer.connect();
      }
      await this.producer.send({ topic, messages, acks: ALL_REPLICAS });
    } catch (error) {
      // Its sequence numbers are now in doubt, and a broker would drop a new batch that reused one.
      await this.close();
      throw error;
    }
  }

  private async createIfMissing(topic: string): Promise<void> {
    await withAdmin(this.kafka, async (admin) => {
      if (!(await admin.listTopics()).includes(topic))
        await admin.createTopics({ topics: [{ topic }], waitForLeaders: false });
    });
    this.knownTopics.add(topic);
  }
}

function* requestsOf(messages: readonly OutgoingMessage[]): Generator<OutgoingMessage[]> {
  let start = 0;
  let bytes = 0;
  for (const [index, { key, value }] of messages.entries()) {
    const size = Buffer.byteLength(value) + 3 * key.length + 20;
    if (bytes + size > MAX_REQUEST_BYTES && index > start) {
      yield messages.slice(start, index);
      start = index;
      bytes = 0;
    }
    bytes += size;
  }
  if (start < messages.length) yield messages.slice(start);
}
