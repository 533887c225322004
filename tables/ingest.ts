import { defineTable } from '../lakehouse/table-definition.ts';

export const setAsideRows = defineTable({
  name: 'ingest.set_aside_rows',
  description: 'Imported rows, or single values of them, that were not loaded: the line as it stood, and why.',
  columns: {
    location_id: 'string',
    row_id: 'string',
    source_file: 'string',
    line_number: 'int',
    reason: 'string',
    detail: 'string',
    line: 'string',
    ingested_at: 'timestamp',
  },
  key: ['location_id', 'row_id'],
  partitionBy: ['location_id'],
  lineage: ['ingested_at'],
});

const messageColumns = { topic: 'string', kafka_partition: 'int', kafka_offset: 'long' } as const;
const messageKey = ['topic', 'kafka_partition', 'kafka_offset'] as const;

export const deadLetters = defineTable({
  name: 'ingest.dead_letters',
  description: 'Kafka messages that could not be loaded: the message as it stood, and why.',
  columns: {
    ...messageColumns,
    appended_at: 'timestamp',
    message: 'string?',
    reason: 'string',
    ingested_at: 'timestamp',
  },
  key: [...messageKey, 'appended_at'],
  partitionBy: ['topic'],
  lineage: ['ingested_at'],
});

export const landedMessages = defineTable({
  name: 'ingest.landed_messages',
  description: "Kafka messages that Spark's Structured Streaming has read and that are not yet in their own table.",
  columns: { ...messageColumns, appended_at: 'timestamp', message: 'string?' },
  key: messageKey,
  partitionBy: ['topic'],
});

export const processedFiles = defineTable({
  name: 'ingest.processed_files',
  description: 'Which stored files each job has read, and in `error` why it refused one.',
  columns: {
    job: 'string',
    location_id: 'string',
    file: 'string',
    version: 'string',
    error: 'string?',
    processed_at: 'timestamp',
  },
  key: ['job', 'location_id', 'file'],
  partitionBy: ['job'],
  lineage: ['processed_at'],
});

export const missedDays = defineTable({
  name: 'ingest.missed_days',
  description: 'The days for which one sensor of a source failed while others answered. Each run asks for them again.',
  columns: {
    source: 'string',
    location_id: 'string',
    sensor_id: 'string',
    day: 'date',
    error: 'string',
    attempted_at: 'timestamp',
  },
  key: ['source', 'location_id', 'sensor_id', 'day'],
});
