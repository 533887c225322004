import { defineTable } from '../lakehouse/table-definition.ts';

export const modelColumns = {
  model_version: 'string',
  model_run_id: 'string',
  horizon_hour: 'int',
  location_id: 'string',
  model_type: 'string',
  model_path: 'string',
  artifact_uri: 'string',
  feature_set_name: 'string',
  feature_version: 'string',
  training_dataset_version: 'string',
  feature_schema_hash: 'string',
} as const;

/** What a registry adds to a model. */
export const registryColumns = {
  status: 'string',
  promoted_at: 'timestamp',
  promoted_by: 'string',
  created_at: 'timestamp',
  effective_from: 'timestamp?',
  effective_to: 'timestamp?',
  artifact_sha256: 'string',
  promotion_action: 'string',
  previous_model_version: 'string?',
  forced: 'boolean',
} as const;

export const modelRuns = defineTable({
  name: 'models.hanoi_pm25_model_runs_gold',
  description: 'Every trained model, one row a horizon. `mae`, `rmse` and `mape` are measured on the test split.',
  columns: {
    ...modelColumns,
    artifact_sha256: 'string',
    mae: 'double',
    rmse: 'double',
    mape: 'double?',
    persistence_mae: 'double',
    persistence_rmse: 'double',
    trailing_mean_mae: 'double',
    cams_mae: 'double?',
    mae_on_cams_hours: 'double?',
    interval_coverage: 'double',
    train_mae: 'double',
    validation_mae: 'double',
    train_rows: 'int',
    validation_rows: 'int',
    test_rows: 'int',
    test_from: 'timestamp',
    test_to: 'timestamp',
    data_kind: 'string',
    created_at: 'timestamp',
  },
  key: ['model_run_id', 'horizon_hour'],
});

export const modelRegistry = defineTable({
  name: 'models.hanoi_pm25_model_registry_gold',
  description: 'Which model is `production`, `staging` or `archived`, a location and horizon.',
  columns: {
    ...modelColumns,
    mae: 'double',
    rmse: 'double',
    mape: 'double?',
    ...registryColumns,
  },
  key: ['location_id', 'horizon_hour', 'model_version'],
  partitionBy: ['status', 'horizon_hour'],
});
