import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { predictions } from '../../tables/predictions.ts';
import { synth } from '../support/manifests.ts';
import { startAis } from '../support/process.ts';
import { Site } from '../support/site.ts';

it("the long job names work with one feature flag each, under the pods' own variables", async () => {
  const site = new Site();
  await site.importSimulated({ hours: 900, lastHour: new Date('2026-05-03') });
  const { data: variables } = synth().find('ConfigMap', 'ais-config');
  expect(variables).toMatchObject({ FEATURE_SET_NAME: 'pm25_v2', FEATURE_VERSION: 'pm25_v2' });
  // Only the places differ from a pod's.
  const { warehouse } = site.config.storage;
  const places = {
    HANOI_PIPELINE_CONFIG: site.configFile,
    ICEBERG_WAREHOUSE: warehouse,
    MODEL_ARTIFACT_BASE_URI: `${warehouse}/artifacts`,
  };
  const env = { ...variables, ...places, PATH: resolve('.cache/python/bin') };
  const ais = async (line) => {
    const run = startAis(line.split(' '), { env });
    expect(await run.exited, `${line}\n${run.stderr}`).toBe(0);
    return run.logs;
  };
  const set = '--feature-set-name hanoi_pm25_core_v1';
  const version = '--feature-version hanoi_pm25_core_v1';
  await ais('hanoi-openaq-silver');
  await ais('hanoi-master-features-gold');
  await ais(`hanoi-serving-features-gold --start-date 2026-05-01 --end-date 2026-05-02 ${version} --dry-run 1`);
  await ais(`hanoi-serving-features-gold ${version}`);
  await ais(`hanoi-training-dataset-gold ${set}`);
  const [{ model_run_id: id }] = await ais(
    `train-hanoi-pm25 --dataset-version hanoi_pm25_v1 ${set} --model-type lightgbm --output-dir ${warehouse}/artifacts/hanoi_pm25`,
  );
  for (const horizon of [6, 12, 24]) {
    await ais(
      `promote-hanoi-pm25-model --model-run-id ${id} --location-id hanoi --horizon-hour ${horizon} ${version} --status production --promoted-by test --force`,
    );
  }
  await ais(
    `predict-hanoi-pm25 --base-hour 2026-05-02T00:00:00Z --location hanoi --model-status production ${version} --dry-run 0 --max-feature-age-minutes 180`,
  );
  expect(await site.rows(predictions)).toMatchObject([{ feature_version: 'hanoi_pm25_core_v1', model_version: id }]);
});
