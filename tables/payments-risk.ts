import { defineTable } from '../lakehouse/table-definition.ts';
import { doubles } from './feature-columns.ts';
import { modelColumns, registryColumns } from './models.ts';
import { byEvent, lineage, processed } from './shapes.ts';

export const RISK_FEATURES = [
  'relative_amount',
  'amount_to_usual',
  'hour_sin',
  'hour_cos',
  'has_device',
  'user_events_1h',
  'user_events_24h',
  'user_events_30d',
  'since_user_event',
  'device_events_24h',
  'merchant_events_24h',
  'merchant_events_30d',
  'user_chargebacks',
  'merchant_chargebacks',
  'device_chargebacks',
] as const;

export const riskFeatures = defineTable({
  name: 'payments.risk_features',
  description:
    'For each payment whose first event is authorized or captured, what was known just before it, and whether it was charged back.',
  columns: {
    event_id: 'string',
    event_time: 'timestamp',
    ...doubles(RISK_FEATURES),
    charged_back: 'boolean',
    label_known_at: 'timestamp',
    data_kind: 'string',
    ...processed,
  },
  ...byEvent,
  lineage,
});

/** The stored format requires these two columns of the risk model's tables. No decision depends on them. */
export const RISK_MODEL_FILLERS = { location_id: 'payments', horizon_hour: 0 } as const;

const riskModelColumns = {
  ...modelColumns,
  artifact_sha256: 'string',
  auc: 'double',
  average_precision: 'double',
  created_at: 'timestamp',
} as const;

export const riskModelRuns = defineTable({
  name: 'payments.risk_model_runs',
  description: 'Every trained risk model, scored on a later period beside a one-rule baseline. `horizon_hour` is 0.',
  columns: {
    ...riskModelColumns,
    validation_auc: 'double',
    baseline_auc: 'double',
    baseline_average_precision: 'double',
    settings: 'string',
    train_rows: 'int',
    test_rows: 'int',
    test_chargebacks: 'int',
    test_from: 'timestamp',
    data_kind: 'string',
  },
  key: ['model_version'],
});

export const riskModelRegistry = defineTable({
  name: 'payments.risk_model_registry',
  description: 'Which risk model is in production.',
  columns: { ...riskModelColumns, ...registryColumns },
  key: ['model_version'],
});

export const riskScores = defineTable({
  name: 'payments.risk_scores',
  description:
    "The production model's chance of a chargeback for each event. It had trained on those that are `in_sample`.",
  columns: {
    event_id: 'string',
    event_time: 'timestamp',
    score: 'double',
    model_version: 'string',
    in_sample: 'boolean',
    data_kind: 'string',
    ...processed,
  },
  ...byEvent,
  lineage,
});
