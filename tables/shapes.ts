// What many tables' definitions share.

export const processed = { spark_processed_at: 'timestamp' } as const;
export const lineage = ['spark_processed_at'] as const;

export const byHour = {
  key: ['location_id', 'hour'],
  time: 'hour',
  partitionBy: [{ monthOf: 'hour' }],
  lineage,
} as const;

/** What ends a bronze row that a source or a file gave. */
export const ingested = {
  data_kind: 'string',
  source_file: 'string?',
  run_id: 'string?',
  ingested_at: 'timestamp',
} as const;
export const bronzeByHour = { ...byHour, lineage: ['source_file', 'run_id', 'ingested_at'] } as const;

export const byEvent = {
  key: ['event_id', 'event_time'],
  time: 'event_time',
  partitionBy: [{ monthOf: 'event_time' }],
} as const;
