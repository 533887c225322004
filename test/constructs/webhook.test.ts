import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { expect, it, onTestFinished, vi } from 'vitest';
import { AisPlatform } from '../../constructs/platform.ts';
import { podOf, synth } from '../support/manifests.ts';
import { Site } from '../support/site.ts';

const ADDRESS = 'https://hooks.example.org/services/t0ken';
const optionalKey = (key) => ({ name: key, valueFrom: { secretKeyRef: { name: 'ais-secrets', key, optional: true } } });
const alertVariables = (pod) => pod.containers[0].env.filter(({ name }) => name.startsWith('ALERT_'));
const FOR_PREDICT = ['ALERT_WEBHOOK_URL', 'ALERT_WEBHOOK_SECRET'].map(optionalKey);
const FOR_CHECK = [optionalKey('ALERT_WEBHOOK_URL')];

async function synthesized(config, env) {
  const site = new Site(config, env);
  const out = join(site.folder, 'dist');
  const { logs } = await site.run('synth', '--out', out);
  const paths = readdirSync(out, { recursive: true }).map((path) => join(out, path));
  return { logs, text: paths.flatMap((path) => (statSync(path).isFile() ? readFileSync(path, 'utf8') : [])).join('') };
}

it("the forecast's and the check's pods take the webhook's address from the Secret, if it has one", () => {
  const { find } = synth();
  const variablesOf = (kind, name) => alertVariables(podOf(find(kind, name)));
  expect(variablesOf('CronJob', 'pm25-predict')).toEqual(FOR_PREDICT);
  expect(variablesOf('Job', 'first-predict')).toEqual(FOR_PREDICT);
  expect(variablesOf('CronJob', 'pm25-serving-check')).toEqual(FOR_CHECK);
  expect(variablesOf('Deployment', 'pm25-api')).toEqual([]);
  expect(find('Secret', 'ais-secrets').stringData).toMatchObject({ ALERT_WEBHOOK_URL: '', ALERT_WEBHOOK_SECRET: '' });
});

it("so do Airflow's", () => {
  const { dags } = JSON.parse(synth({ orchestrator: 'airflow' }).files['dags/ais_dags.json']);
  const variablesOf = (name) =>
    alertVariables(dags.flatMap(({ tasks }) => tasks).find(({ id }) => id === name).pod.spec);
  expect(['predict', 'check'].map(variablesOf)).toEqual([FOR_PREDICT, FOR_CHECK]);
});

it('an address in the variable reaches no manifest', async () => {
  const { logs, text } = await synthesized({ orchestrator: 'airflow' }, { ALERT_WEBHOOK_URL: ADDRESS });
  expect([logs, text.includes('ALERT_WEBHOOK_URL'), text.includes('t0ken')]).toEqual([[], true, false]);
});

it('an address in the config still reaches the pods, with a warning that does not repeat it', async () => {
  const { logs, text } = await synthesized({ alerts: { webhook_url: ADDRESS } });
  expect(text).toContain(ADDRESS);
  expect(logs).toMatchObject([{ level: 'warn', message: expect.stringMatching(/webhook_url.*ALERT_WEBHOOK_URL/) }]);
  expect(JSON.stringify(logs)).not.toContain('t0ken');
});

it("a cdk8s app of the user's own is warned too", () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  new AisPlatform(new Chart(new App(), 'air'), 'ais', { config: { alerts: { webhook_url: ADDRESS } } });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('ALERT_WEBHOOK_URL')]]);
});

it.each([
  'alerts: { webhook_url: hooks.example.org/services/t0ken }',
  `alerts: ${ADDRESS}`,
  `alerts: { webhook_url:${ADDRESS} }`,
])('a config error does not show the address: %s', async (yaml) => {
  const site = new Site();
  const { code, error } = await site.try('synth', '--config', site.file('wrong.yaml', yaml));
  expect([code, error]).toEqual([2, expect.stringContaining('"alerts')]);
  expect(error).not.toContain('t0ken');
});
