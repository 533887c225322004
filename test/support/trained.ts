// A simulated Hanoi with two model runs. The first worker that needs it trains it, and tests change only copies.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject, vi } from 'vitest';
import { modelRegistry } from '../../tables/models.ts';
import { hanoi, paris, Site } from './site.ts';

/** `promoted` is `trained` with the first run in production. */
export async function trainedWarehouse() {
  const folder = join(inject('sharedFolder'), 'trained');
  const resultFile = join(folder, 'result.json');
  const isFirst = mkdirSync(folder, { recursive: true }) !== undefined;
  const siteIn = (name) => new Site({ locations: [hanoi, paris] }, {}, join(folder, name));
  if (isFirst) {
    for (const name of ['trained', 'promoted']) mkdirSync(join(folder, name));
    const result = await train(siteIn('trained'), siteIn('promoted')).catch((error) => ({ error: error.stack }));
    writeFileSync(resultFile, JSON.stringify(result));
  }
  const { error, ...result } = await vi.waitFor(() => JSON.parse(readFileSync(resultFile, 'utf8')), 400_000);
  if (error) throw new Error(error);
  return { trained: siteIn('trained'), promoted: siteIn('promoted'), ...result };
}

async function train(trained, promoted) {
  await trained.importSimulated({ hours: 3000 });
  for (const job of ['training-dataset-gold', 'serving-features-gold']) await trained.run('build', '--up-to', job);
  const trainLogs = (await trained.run('train')).logs;
  const first = trainLogs[0].model_run_id;
  const second = (await trained.run('train', '--seed', '7')).logs[0].model_run_id;
  cpSync(join(trained.folder, 'warehouse'), join(promoted.folder, 'warehouse'), { recursive: true });
  await promoted.run('promote', '--model-run-id', first);
  return { trainLogs, first, second };
}

/** The production model of each horizon. */
export async function production(site) {
  const entries = await site.rows(modelRegistry, { status: 'production' });
  return entries.sort((a, b) => a.horizon_hour - b.horizon_hour).map((entry) => entry.model_version);
}
