import { z } from 'zod';
import { AQI_METHOD_NAMES, USUAL_RETENTION } from './constants.ts';
import { kubernetesSchema } from './kubernetes.ts';
import { defaultLocation, locationSchema } from './location.ts';
import { originShape } from './origin.ts';
import { paymentsSchema } from './payments.ts';
import { cassandraSchema, kafkaSchema } from './services.ts';
import { sourcesSchema } from './sources.ts';
import { sparkSchema } from './spark.ts';
import { storageShape } from './storage.ts';
import { httpUrl, label, section, storageUri } from './values.ts';

const tableName = (what: string): z.ZodOptional<z.ZodString> =>
  z
    .string()
    .regex(/^([a-z_][a-z\d_]*\.){1,2}[a-z_][a-z\d_]*$/, 'use namespace.table or catalog.namespace.table, in lower case')
    .optional()
    .describe(`Another name for the ${what} table.`);

export const configSchema = z.strictObject({
  locations: z
    .array(locationSchema)
    .min(1)
    .refine((all) => new Set(all.map(({ id }) => id)).size === all.length, 'give each location an id of its own')
    .default([defaultLocation])
    .describe('The cities to forecast.'),
  location: z.string().optional().describe('The id of the location that a command uses. Default: the first.'),
  location_name: z.string().min(1).optional().describe("Replaces that location's name."),
  storage: section(storageShape),
  tables: section({
    master: tableName('master features'),
    training: tableName('training dataset'),
    serving_features: tableName('serving features'),
    model_runs: tableName('model runs'),
    model_registry: tableName('model registry'),
    predictions: tableName('prediction'),
  }),
  features: section({
    set: label.optional().describe('The feature set. Default: the one that `version` names, else `pm25_v2`.'),
    version: label
      .optional()
      .describe(
        "Labels feature rows and the models made from them. A set's name chooses that set; new configs have `pm25_v3`. Default: the set's name.",
      ),
    dataset_version: label.default('hanoi_pm25_v1').describe('Labels the training dataset.'),
  }),
  model: section({
    type: z
      .enum(['boosting', 'lightgbm'])
      .default('boosting')
      .describe('What grows the trees: our own trainer, or the LightGBM library.'),
    lightgbm_library: z
      .string()
      .optional()
      .describe("The path of `lib_lightgbm`. Default: the one of Python's package, else the system's."),
    seed: z.int().min(0).default(42).describe('The same data and seed give the same model.'),
    threads: z.int().min(1).optional().describe('How many threads train a model. Default: one for each core.'),
    workers: z
      .int()
      .min(1)
      .optional()
      .describe(
        'How many processes share the locations in training and prediction. Default: one for each core, as far as memory allows.',
      ),
    shards: z
      .int()
      .min(1)
      .max(100)
      .default(1)
      .describe('How many pods share the locations in training and prediction, as an Indexed Job.'),
  }),
  promotion: z
    .enum(['manual', 'automatic'])
    .default('manual')
    .describe("Who promotes a location's later models: a person, or the hourly cycle once they pass the gate."),
  alerts: section({
    webhook_url: httpUrl
      .optional()
      .describe(
        'Gets the warnings, signed with `ALERT_WEBHOOK_SECRET`. Synth writes this key into the manifests, so prefer the secret `ALERT_WEBHOOK_URL`, which beats it.',
      ),
    horizon_hours: z.int().min(1).max(72).default(48).describe('How far ahead an alert starts an episode.'),
    quiet_hours: z
      .int()
      .min(1)
      .default(6)
      .describe('An episode is called off once this many fresh forecasts in a row had no alert.'),
    daily_reminder: z.boolean().default(false).describe('Warn again once a day while an episode lasts.'),
    delivery_seconds: z
      .int()
      .min(1)
      .default(60)
      .describe('How long one run may spend on the webhook, for all locations together.'),
  }),
  api: section({
    host: z.string().default('127.0.0.1').describe('The address to listen on. The manifests set 0.0.0.0.'),
    port: z.int().min(0).max(65535).default(8080).describe('0 takes a free port.'),
    refresh_seconds: z.number().positive().default(5).describe('How often the API looks for a new forecast.'),
    ready_timeout_seconds: z.number().positive().default(5).describe('How long `/readyz` waits for storage.'),
    credits: z.array(z.string()).default([]).describe('Further data credits for the page.'),
    access_log: z.boolean().default(true).describe('Log each request.'),
    require_token: z
      .boolean()
      .default(false)
      .describe('Answer only requests with one of the bearer tokens in `FORECAST_API_TOKENS`.'),
    public_page: z.boolean().default(false).describe('With `require_token`, show the page to everyone all the same.'),
    rate_limit_per_minute: z
      .int()
      .min(1)
      .optional()
      .describe('The requests that one process answers for each token, or else each address. Default: no limit.'),
    trusted_proxies: z
      .int()
      .min(0)
      .default(0)
      .describe("How many proxies before the API append to `X-Forwarded-For`, which then gives the client's address."),
  }),
  checks: section({
    feature_max_minutes: z
      .int()
      .positive()
      .default(180)
      .describe('How old the latest base hour of the features may be.'),
    prediction_max_minutes: z
      .int()
      .positive()
      .default(180)
      .describe('How old that of the forecast may be before it is stale.'),
    critical_features: z
      .array(z.string())
      .default(['pm25_mean', 'pm25_lag_1h', 'pm25_lag_24h'])
      .describe('The features whose nulls are counted.'),
    max_null_ratio: z
      .number()
      .min(0)
      .max(1)
      .default(0.25)
      .describe('For those, over the last 24 hours of features. An hour without a row counts as null.'),
    skill_days: z.int().positive().default(30).describe('How many days of scored forecasts skill is judged on.'),
    min_skill: z.number().max(1).default(0).describe("The share of persistence's MAE that forecasts must remove."),
    max_drift_ratio: z
      .number()
      .min(0)
      .max(1)
      .default(0.5)
      .describe("The share of a feature's last week that may lie outside what training saw."),
    api_url: httpUrl.optional().describe('Where the API answers. Without it, that check is skipped.'),
  }),
  sources: sourcesSchema,
  aqi: section({
    method: z
      .enum(AQI_METHOD_NAMES)
      .default('epa_2024')
      .describe('US EPA since May 2024 (`epa_2024`), its older table (`epa_2012`, or `epa_like_v1`), or `vn_aqi`.'),
    components_label: label.default('simple_rolling_v1').describe('Stored as the `calc_method` of the components.'),
  }),
  ...originShape,
  maintenance: section({
    snapshot_days: z
      .number()
      .min(0)
      .default(USUAL_RETENTION.snapshot_days)
      .describe('How long a snapshot is kept after a newer one replaced it.'),
    safety_hours: z
      .number()
      .min(1)
      .default(USUAL_RETENTION.safety_hours)
      .describe(
        'No younger snapshot or file is removed, but see `lean`. It must be longer than any job or query runs.',
      ),
    lean: z
      .boolean()
      .optional()
      .describe(
        'Tables that `build` fills keep six hours of snapshots, and busy others one a day past `safety_hours`. Default: on, unless one of those two is raised.',
      ),
    backup_uri: storageUri
      .optional()
      .describe('Where `ais backup` writes and `ais restore` reads. With it, the manifests back up daily.'),
  }),
  kafka: kafkaSchema,
  cassandra: cassandraSchema,
  payments: paymentsSchema,
  log_format: z.enum(['json', 'text']).optional().describe('Default: text on a terminal, else JSON.'),
  engine: z
    .enum(['spark', 'spark-operator', 'duckdb'])
    .default('spark')
    .describe('How the manifests run table jobs: through spark-submit, as SparkApplication resources, or embedded.'),
  orchestrator: z
    .enum(['cron', 'airflow'])
    .default('cron')
    .describe('What schedules the jobs: CronJobs, or DAGs for Airflow.'),
  duckdb_memory_mb: z
    .int()
    .min(100)
    .optional()
    .describe(
      'The embedded engine slices its work to fit this, and spills the rest to `TMPDIR`. Default: 800, or 250 a core if that is more; a statement that can do neither then gets up to 60% of the memory.',
    ),
  local_engine: z.enum(['duckdb', 'spark']).default('duckdb').describe('What `ais JOB` runs a table job on.'),
  spark: sparkSchema,
  kubernetes: kubernetesSchema,
});

export type Config = z.infer<typeof configSchema>;
export type ConfigInput = z.input<typeof configSchema>;
