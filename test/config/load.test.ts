import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ENVIRONMENT } from '../../config/environment.ts';
import { configKeys } from '../../config/keys.ts';
import { loadConfig, parseConfig } from '../../config/load.ts';
import { contains } from '../../config/location.ts';
import { currentLocation } from '../../config/plain.ts';
import { commands } from '../../jobs/cli/commands/list.ts';
import { UsageError } from '../../support/errors.ts';
import { hanoi, paris, tempFolder } from '../support/site.ts';

function file(content) {
  const path = join(tempFolder(), 'ais.yaml');
  writeFileSync(path, content);
  return path;
}

describe('loadConfig', () => {
  it('has a default for every key', () => {
    expect(loadConfig({ file: file(''), env: {} })).toMatchObject({
      locations: [{ id: 'hanoi' }],
      api: { port: 8080 },
    });
  });

  it('lets flags beat variables, which beat the file', () => {
    const path = file('api: { port: 1, host: from-file, access_log: true }');
    const env = { API_PORT: '2', API_ACCESS_LOG: '0', API_HOST: '' };
    expect(loadConfig({ file: path, env }).api).toMatchObject({ port: 2, host: 'from-file', access_log: false });
    expect(
      loadConfig({ file: path, env, overrides: [{ path: 'api.port', value: 3, source: '--port' }] }).api.port,
    ).toBe(3);
  });

  it.each(['AIS_CONFIG', 'HANOI_PIPELINE_CONFIG'])('finds the file through %s', (name) => {
    expect(loadConfig({ env: { [name]: file('api: { port: 7 }') } }).api.port).toBe(7);
  });

  it('takes a path in the file from the file, and one in a variable from the working folder', () => {
    const path = file('storage: { warehouse: lake/ }');
    const warehouse = (env) => loadConfig({ file: path, env }).storage.warehouse;
    expect(warehouse({})).toBe(join(path, '../lake'));
    expect(warehouse({ ICEBERG_WAREHOUSE: 'lake' })).toBe(resolve('lake'));
    expect(warehouse({ WAREHOUSE_URI: 'file:///my%20lake' })).toBe('/my lake');
  });

  it('gives LOCATION_NAME to the city of LOCATION_ID only', () => {
    const options = {
      file: file(JSON.stringify({ locations: [hanoi, paris] })),
      env: { LOCATION_ID: 'hanoi', LOCATION_NAME: 'Hà Nội' },
    };
    expect(currentLocation(loadConfig(options)).name).toBe('Hà Nội');
    const overrides = [{ path: 'location', value: 'paris', source: '--location' }];
    expect(currentLocation(loadConfig({ ...options, overrides })).name).toBe('Paris');
  });

  it('reads UTF-16 with Windows line ends', () => {
    expect(loadConfig({ file: file(Buffer.from('\ufeffapi:\r\n  port: 9\r\n', 'utf16le')), env: {} }).api.port).toBe(9);
  });

  it('reads no-break spaces, and sections whose keys are all commented out', () => {
    const content = 'api:\n\u00a0\u00a0port:\u00a09\nchecks:\n  # min_skill: 1\nsources:\n  open_meteo:\n';
    expect(loadConfig({ file: file(content), env: {} })).toMatchObject({ api: { port: 9 }, checks: { min_skill: 0 } });
  });

  it.each([
    ['api: { port: "80" }', {}, /"api.port" is text .* without quotes/],
    ['apis:', {}, /Unknown key "apis"/],
    ['api: { prot: 1 }', {}, /Unknown key "api.prot" in .*ais.yaml/],
    ['', { API_PORT: 'eighty' }, /Wrong value for "api.port" \("eighty"\) in API_PORT/],
    ['locations: [{ id: a, name: A, latitude: 1, longitude: 1 }]', {}, /"locations.0.timezone" is missing/],
    [JSON.stringify({ locations: [{ ...paris, timezone: 'Paris' }] }), {}, /IANA time zone/],
    [JSON.stringify({ locations: [paris, paris] }), {}, /an id of its own/],
    ['', { LOCATION_ID: 'rome' }, /"rome" is not configured; choose one of hanoi/],
    ['', { ICEBERG_WAREHOUSE: 'gs://bucket' }, /use a path, or a file:/],
    ['', { FEATURE_VERSION: '../up' }, /features.version/],
    ['api: [', {}, /Cannot read the config .* line 1/],
    ['- 1', {}, /must be a YAML mapping/],
  ])('refuses %s %j', (content, env, message) => {
    const load = () => loadConfig({ file: file(content), env });
    expect(load).toThrow(message);
    expect(load).toThrow(UsageError);
  });
});

it('has the key that each variable and flag sets', () => {
  const settings = commands.flatMap(({ flags }) => Object.values(flags).flatMap(({ setting }) => setting ?? []));
  expect(configKeys().map(({ path }) => path)).toEqual(
    expect.arrayContaining([...Object.values(ENVIRONMENT), ...settings]),
  );
});

it('knows which points are in a city, also across the date line', () => {
  const [city] = parseConfig({ locations: [{ ...hanoi, latitude: -16.8, longitude: 179.9 }] }).locations;
  expect([-179.8, 179.5, -179, 0].map((longitude) => contains(city, -16.8, longitude))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});
