// What the steps of the hourly cycle tell each other, the page and the checks. The records lie in the prediction
// table's folder, which is the one place that the API may read.

import type { Config } from '../config/schema.ts';
import type { Table } from '../lakehouse/iceberg/table.ts';
import { sha256 } from '../support/hash.ts';
import { MINUTE_MS } from '../support/time.ts';

export const STEPS = ['ingest', 'build', 'train', 'promote', 'predict'] as const;
export type Step = (typeof STEPS)[number];

export const HEARTBEAT_MS = 30_000;
/** A run that has been silent for this long was killed. */
const SILENCE_MS = 3 * MINUTE_MS;

/** A step's latest run. Its times are in milliseconds. */
export interface RunRecord {
  readonly step: Step;
  /** Of a step that works on one location at a time. */
  readonly location_id?: string | undefined;
  /** As `scopeOf` gives it. */
  readonly scope: string;
  readonly status: 'running' | 'success' | 'failed';
  readonly started_ms: number;
  /** Its last heartbeat, or its end. */
  readonly updated_ms: number;
  readonly error?: string;
}

type RecordKey = Pick<RunRecord, 'step' | 'location_id'>;

/** Tells a run for today's locations and sources from an earlier one. */
export function scopeOf({ locations, sources }: Config): string {
  return sha256(JSON.stringify([locations, sources])).slice(0, 12);
}

export function hasSucceeded(record: RunRecord | undefined, config: Config): boolean {
  return record?.status === 'success' && record.scope === scopeOf(config);
}

function uriOf(table: Table, { step, location_id }: RecordKey): string {
  return `${table.location}/runs/${step}${location_id ? `.${location_id}` : ''}.json`;
}

export function writeRunRecord(predictions: Table, record: RunRecord): Promise<void> {
  return predictions.storage.write(uriOf(predictions, record), Buffer.from(JSON.stringify(record)));
}

export async function removeRunRecords(predictions: Table | undefined, location_id: string): Promise<void> {
  for (const step of STEPS) await predictions?.storage.remove(uriOf(predictions, { step, location_id }));
}

export async function readRunRecord(predictions: Table | undefined, key: RecordKey): Promise<RunRecord | undefined> {
  const bytes = await predictions?.storage.read(uriOf(predictions, key));
  const record: RunRecord | undefined = bytes && JSON.parse(String(bytes));
  if (record?.status !== 'running' || Date.now() - record.updated_ms < SILENCE_MS) return record;
  return { ...record, status: 'failed', error: 'It was killed before it ended; see why its pod stopped.' };
}

/** The step that a location's first forecast is at: the one that started last. */
export async function currentStep(predictions: Table | undefined, locationId: string): Promise<RunRecord | undefined> {
  const keys = STEPS.map((step) => ({
    step,
    location_id: step === 'ingest' || step === 'build' ? undefined : locationId,
  }));
  const records = await Promise.all(keys.map((key) => readRunRecord(predictions, key)));
  return records
    .filter((record) => record !== undefined)
    .sort((a, b) => a.started_ms - b.started_ms)
    .at(-1);
}
