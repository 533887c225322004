import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { loadConfig } from '../../../config/load.ts';
import { currentLocation } from '../../../config/plain.ts';
import type { ConfigInput } from '../../../config/schema.ts';
import { type Context, withContext } from '../../framework/contract/context.ts';
import type { FlagValues } from '../../framework/contract/flag.ts';
import { untilStopped } from '../../framework/contract/job.ts';
import type { demoFlags } from './declaration.ts';

export async function demo(outer: Context, { noServe, pipeline }: FlagValues<typeof demoFlags>): Promise<void> {
  const chosen = pipeline === 'air' ? (await import('./air.ts')).airDemo : (await import('./payments.ts')).paymentsDemo;
  const folder = join('.ais', chosen.folder);
  const configFile = join(folder, 'ais.yaml');
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  const locations = [{ ...currentLocation(outer.config), target: 'measured' as const }];
  await writeFile(configFile, stringify({ locations, ...chosen.config } satisfies ConfigInput));

  // Nothing of the user's storage settings reaches the demo, so it cannot touch their tables.
  const { api, model } = outer.config;
  const own = loadConfig({ file: configFile, env: {} });
  const config = { ...own, api, model: { ...own.model, threads: model.threads } };
  await withContext({ ...outer, env: {}, configWithoutFlags: undefined, config }, async (context) => {
    await untilStopped(context.signal, chosen.run(context, folder));
    context.log.info('demo', `Explore its tables with: npx ais --config ${configFile} query "SHOW ALL TABLES"`);
    if (!noServe) await chosen.serve(context);
  });
}
