import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { axisAround, simulateSwath, simulateWinds } from '../../../../jobs/cli/demo/simulate-origin.ts';
import { arlFiles, era5Files } from '../../../../tables/origin.ts';
import { s5pSummaries } from '../../../../tables/satellite.ts';
import { cutReply, reply, startLoopback } from '../../../support/loopback.ts';
import { writeEra5 } from '../../../support/origin.ts';
import { hanoi, Site, tempFolder } from '../../../support/site.ts';

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');
const dates = (first, last) => ['--start-date', first, '--end-date', last];

it('ERA5 is queued, polled and downloaded a month at a time, for the days that are missing', async () => {
  const files = [];
  const statuses = [];
  let outcome = 'successful';
  const server = await startLoopback(({ path, headers }, { url }) => {
    if (headers['private-token'] !== 'token') return reply(401);
    if (path.endsWith('/execution')) statuses.push('running', outcome);
    if (path.endsWith('/execution')) return { status: 'accepted', links: [{ rel: 'monitor', href: `${url}/job` }] };
    if (path === '/job') return { status: statuses.shift() };
    if (path === '/job/results')
      return {
        asset: { value: { href: `${url}/file`, 'file:size': files[0].length, 'file:checksum': md5(files[0]) } },
      };
    return reply(200, files.shift());
  });
  for (const [from, to] of [
    ['01-30', '01-31'],
    ['02-01', '02-01'],
    ['02-02', '02-02'],
  ]) {
    const path = join(tempFolder(), 'era5');
    files.push(
      readFileSync(
        await writeEra5(path, 'pressure_levels', hanoi, new Date(`2024-${from}`), new Date(`2024-${to}T18:00Z`), {
          reach: 1,
        }),
      ),
    );
  }
  const site = new Site({ sources: { cds: { base_url: server.url } } }, { CDS_API_KEY: 'token' });
  const fetchUpTo = (last) =>
    site.try('era5-ingest', '--dataset-type', 'pressure_levels', ...dates('2024-01-30', last));
  for (const last of ['2024-02-01', '2024-02-02']) expect((await fetchUpTo(last)).error).toBeUndefined();
  const asked = server.requests
    .filter(({ body }) => body)
    .map(({ path, body }) => ({ path, ...JSON.parse(body).inputs }));
  expect(asked).toMatchObject([
    {
      path: '/retrieve/v1/processes/reanalysis-era5-pressure-levels/execution',
      month: ['01'],
      day: ['30', '31'],
      area: [35, 95, 5, 115],
    },
    { month: ['02'], day: ['01'] },
    { day: ['02'] },
  ]);
  expect((await site.rows(era5Files, { month: 1 }))[0].file_path).toMatch(
    /raw\/era5\/pressure_levels\/year=2024\/month=01\/era5_pressure_levels_202401_/,
  );
  outcome = 'rejected';
  expect((await fetchUpTo('2024-02-03')).error).toMatch(/left the request rejected/);
});

it.each([
  [100 * 2 ** 20, /^Cannot read era5_surface_202401.nc: it is not the kind of file/],
  [1000, /the checksum does not match/],
])("an ERA5 file of %i bytes is checked by the service's checksum only where that is an MD5", async (size, outcome) => {
  const server = await startLoopback(({ path, headers }, { url }) => {
    if (headers['private-token'] !== 'token') return reply(401);
    if (path.endsWith('/execution')) return { status: 'successful', links: [{ rel: 'monitor', href: `${url}/job` }] };
    const value = { href: `${url}/file`, 'file:size': size, 'file:checksum': md5('the parts') };
    return path === '/job/results' ? { asset: { value } } : reply(200, Buffer.alloc(size));
  });
  const site = new Site({ sources: { retries: 0, cds: { base_url: server.url } } }, { CDS_KEY: 'token' });
  // The bytes are no NetCDF, so a download that passes gets as far as being read.
  const { error } = await site.try('era5-ingest', '--dataset-type', 'surface', ...dates('2024-01-01', '2024-01-01'));
  expect(error).toMatch(outcome);
});

it('Sentinel-5P follows the next link, logs in once, survives a cut download and a bad file, and fetches nothing twice', async () => {
  const path = join(tempFolder(), 'swath');
  await simulateSwath(path, hanoi, 'NO2', new Date('2024-01-01'));
  const bytes = { good: readFileSync(path), bad: Buffer.from('<html>') };
  const product = (Id) => ({ Id, Name: `${Id}.nc`, Checksum: [{ Algorithm: 'MD5', Value: md5(bytes[Id]) }] });
  let cuts = 1;
  const server = await startLoopback((request, { url }) => {
    if (request.path.endsWith('/token'))
      return request.body.includes('password=pw') ? { access_token: 'abc', expires_in: 600 } : reply(401);
    if (request.path === '/odata/v1/Products') return { value: [product('bad')], '@odata.nextLink': `${url}/next` };
    if (request.path === '/next') return { value: [product('good')] };
    if (request.headers.authorization !== 'Bearer abc') return reply(401);
    return cuts-- > 0 ? cutReply : reply(200, bytes[/\((\w+)\)/.exec(request.path)[1]]);
  });
  const site = new Site(
    { sources: { sentinel5p: { base_url: server.url, products: ['NO2'] } } },
    { CDSE_USERNAME: 'me', CDSE_PASSWORD: 'pw' },
  );
  const { logs, code } = await site.try('ingest-files', ...dates('2024-01-01', '2024-01-01'));
  expect([code, logs.find(({ event }) => event === 'file_failed').message]).toEqual([
    1,
    expect.stringMatching(/^Cannot read bad.nc/),
  ]);
  expect(server.requests[0].query.$filter).toContain("contains(Name,'S5P_OFFL_L2__NO2____')");
  expect(server.requests.filter((request) => request.path.endsWith('/token'))).toHaveLength(1);
  expect(await site.rows(s5pSummaries)).toMatchObject([{ file_name: 'good.nc', product: 'NO2', source: 'cdse' }]);
  await site.try('sentinel5p-ingest', ...dates('2024-01-01', '2024-01-01'));
  expect(server.requests.filter((request) => request.path.includes('(good)'))).toHaveLength(1);
});

it('GDAS comes from the address that its date gives, and a week that is not out yet is no failure', async () => {
  const path = join(tempFolder(), 'arl');
  simulateWinds(path, axisAround(21, 6, 1), axisAround(106, 6, 1), {
    from: new Date('2024-01-01'),
    to: new Date('2024-01-07T18:00Z'),
  });
  const server = await startLoopback((request) =>
    request.path === '/2024/gdas1.jan24.w1' ? reply(200, readFileSync(path)) : undefined,
  );
  const site = new Site({ sources: { arl: { url: `${server.url}/{yyyy}/gdas1.{mon}{yy}.w{week}` } } });
  for (const _ of [1, 2]) await site.run('arl-ingest', ...dates('2024-01-06', '2024-01-08'));
  expect(server.requests.map((request) => request.path.slice(-2))).toEqual(['w1', 'w2', 'w2']);
  expect(await site.rows(arlFiles)).toMatchObject([{ met_source: 'SIMU', last_time: new Date('2024-01-07T18:00Z') }]);
});
