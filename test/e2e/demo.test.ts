import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startAis } from '../support/process.ts';
import { tempFolder } from '../support/site.ts';

it('the compiled demo serves a current forecast, labelled simulated, and stops cleanly', async () => {
  const cwd = tempFolder();
  const ownWarehouse = tempFolder();
  const started = Date.now();
  const demo = startAis(['demo'], { cwd, env: { API_PORT: '0', ICEBERG_WAREHOUSE: ownWarehouse } });
  const { url } = await demo.logged('listening');

  const body = await (await fetch(`${url}/api/v1/hanoi/pm25/forecast/latest`)).json();
  expect(body).toMatchObject({ location: 'hanoi', data_kind: 'simulated' });
  expect(Date.parse(body.base_hour)).toBeGreaterThan(started - 3_600_000);
  expect(body.forecast['24h'].pm25).toBeGreaterThan(0);
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect(await (await fetch(url)).text()).toContain('<svg class="map"');
  expect(demo.stdout).toMatch(/\(simulated data\)[\s\S]*persistence MAE +skill[\s\S]*24 h .* \d+\.\d%/);
  expect(readdirSync(ownWarehouse)).toEqual([]);

  demo.child.kill('SIGTERM');
  expect(await demo.exited).toBe(0);
});
