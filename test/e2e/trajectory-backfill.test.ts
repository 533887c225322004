import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { reply, startLoopback } from '../support/loopback.ts';
import { smallEnsemble, writeEra5 } from '../support/origin.ts';
import { hanoi, Site } from '../support/site.ts';

it('one run takes a range of dates from the Climate Data Store to a model', async () => {
  const server = await startLoopback(({ path, body }, { url }) => {
    const kind = path.includes('pressure') ? 'pressure_levels' : 'surface';
    if (body) return { status: 'successful', links: [{ rel: 'monitor', href: `${url}/${kind}` }] };
    if (path.endsWith('/results')) return { asset: { value: { href: `${url}/${kind}/file` } } };
    return reply(200, readFileSync(files[kind]));
  });
  const site = new Site(
    { hysplit: smallEnsemble, sources: { cds: { base_url: server.url } } },
    { CDS_API_KEY: 'token' },
  );
  const files = {};
  for (const kind of ['surface', 'pressure_levels']) {
    files[kind] = await writeEra5(
      join(site.folder, kind),
      kind,
      hanoi,
      new Date('2024-03-17'),
      new Date('2024-03-23T18:00Z'),
    );
  }
  await site.importSimulated({ hours: 700 });
  await site.run('trajectory-backfill', '--start-date', '2024-03-20', '--end-date', '2024-03-21');
  expect(JSON.parse(server.requests[0].body).inputs.day).toEqual(['17', '18', '19', '20', '21', '22', '23']);
  const runs =
    'SELECT min(init_time) AS first, max(init_time) AS last FROM trajectory.hysplit_runs_bronze WHERE scheduled';
  expect(await site.query(runs)).toEqual([{ first: '2024-03-20T00:00:00Z', last: '2024-03-21T12:00:00Z' }]);
  const [{ hours }] = await site.query('SELECT count(n_traj) AS hours FROM features.hanoi_pm25_training_dataset_gold');
  expect(hours).toBeGreaterThan(24);
  expect(await site.query('FROM models.hanoi_pm25_model_runs_gold')).toHaveLength(3);
});
