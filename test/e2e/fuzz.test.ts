// Damaged copies of intact files: each is read, or refused in a sentence.
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadConfig } from '../../config/load.ts';
import { runEnsembles } from '../../jobs/air/trajectory/ensembles.ts';
import { parseTdump } from '../../jobs/air/trajectory/tdump.ts';
import { axisAround, simulateWinds } from '../../jobs/cli/demo/simulate-origin.ts';
import { readLocations } from '../../jobs/framework/sources/locations-file.ts';
import { decodeAvro } from '../../lakehouse/iceberg/avro.ts';
import { AisError } from '../../support/errors.ts';
import { measurementsBronze } from '../../tables/air-quality.ts';
import { paymentsCsv } from '../support/payments.ts';
import { hanoi, hourlyCsv, Site } from '../support/site.ts';

const site = new Site({}, { PAYMENTS_TOKEN_KEY: 'the-key-for-tokens' });
const PIECES = [
  '',
  '"',
  ',',
  '\n',
  '\0',
  '-',
  '9',
  '999999999999',
  '1e999',
  'NaN',
  '{',
  '[',
  'null',
  ' ',
  '\xff',
  '__proto__',
];

/** Edits fall in the first `reach` bytes, where a binary file's structure is. */
function damaged(intact, reach = intact.length) {
  const edit = fc.tuple(fc.nat(reach), fc.oneof(fc.nat(12), fc.constant(undefined)), fc.constantFrom(...PIECES));
  return fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) => {
    let text = Buffer.from(intact).toString('latin1');
    for (const [at, cut, piece] of edits) text = text.slice(0, at) + piece + text.slice(at + (cut ?? piece.length));
    return Buffer.from(text, 'latin1');
  });
}

async function fuzz(files, read, numRuns = 150) {
  const outcomes = new Set();
  const property = fc.asyncProperty(files, async (bytes) => {
    try {
      await read(site.file('fuzzed', bytes));
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof AisError)) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Number(process.env.FUZZ_RUNS ?? numRuns),
    endOnFailure: true,
  });
  expect(outcomes.size).toBe(2);
}

async function importDry(path) {
  const { error } = await site.try('import', path, '--dry-run');
  if (error) throw error.startsWith('Cannot import') ? new AisError(error) : new Error(error);
}

const hours = { time: ['2024-01-01T00:00', '2024-01-01T01:00'], pm2_5: [1.5, null] };
it.each([
  [
    'plain hourly',
    hourlyCsv('2024-01-01', 'pm25,latitude,longitude,issued_at', [[0, 1.5, 21, 105.8, '2023-12-31 12:00']]),
  ],
  ['AirNow', 'Hanoi,PM2.5 - Principal,2021-01-01 01:00 AM,2021,01,01,01,1.0,4,Good,10.5,UG/M3,1 Hr,Valid'],
  ['payments', paymentsCsv([[0, 'u', 'm', '1.50', 'captured', 'USD']], ',status,currency')],
  [
    'Open-Meteo',
    JSON.stringify({
      latitude: 21,
      longitude: 105.8,
      utc_offset_seconds: 0,
      timezone: 'GMT',
      hourly_units: { pm2_5: 'μg/m³' },
      hourly: hours,
    }),
  ],
])('%s files', (_, intact) => fuzz(damaged(intact), importDry, 80));

it('locations files', () => fuzz(damaged(JSON.stringify({ a: hanoi, b: hanoi })), readLocations));

it('configs', () => fuzz(damaged(readFileSync('ais.yaml')), (file) => loadConfig({ file, env: {} })));

it('ARL and tdump files', async () => {
  const path = join(site.folder, 'winds');
  const from = new Date('2024-01-01');
  const to = new Date('2024-01-01T06:00Z');
  simulateWinds(path, axisAround(21, 9, 1), axisAround(105, 9, 1), { from, to });
  const start = { time: Number(from), latitude: 21, longitude: 105, height: 500 };
  const run = (met) => runEnsembles({ metPaths: [met], hours: 3, ensembles: [[start, start]] });
  await fuzz(damaged(readFileSync(path), 900), run);
  await fuzz(damaged(run(path)[0].tdump), (file) => parseTdump(readFileSync(file, 'latin1')));
});

it('an Avro header with a vast count', () => {
  expect(() => decodeAvro(Buffer.from('Obj\x01\xfe\xff\xff\xff\xff\xff\x7f\x02a\x02b', 'latin1'))).toThrow(
    /count is corrupt/,
  );
});

it('Iceberg manifests', async () => {
  cpSync('test/fixtures/format-1/air_quality', join(site.folder, 'warehouse/air_quality'), { recursive: true });
  const table = await site.warehouse.load(measurementsBronze);
  const [{ manifest_path: stored }] = await table.manifests();
  const manifest_path = `${table.location}/metadata/${basename(stored)}`;
  await fuzz(
    damaged(readFileSync(manifest_path)),
    async (file) => {
      await table.storage.write(manifest_path, readFileSync(file));
      await (await table.reload()).files({ hour: { from: new Date(0) } });
    },
    30,
  );
});
