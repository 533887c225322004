// What ships: the package as `npm pack` makes it, installed in an empty project and used through its own command.
import { cpSync, existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { beforeAll, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { openBrowser } from '../support/browser.ts';
import { installFrom, runIn } from '../support/install.ts';
import { startAis } from '../support/process.ts';
import { paris, tempFolder } from '../support/site.ts';

/** What earlier builds left of sources that are gone. */
const STALE_FILES = ['build/cli.cjs', 'build/jobs/removed.js', 'build/removed/module.d.ts'];
const PATH_PARAMETERS = { location: 'hanoi' };

/** Packing compiles, so it is done in a copy: other tests are running from this build. */
function pack() {
  const copy = tempFolder();
  const listed = runIn('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  const files = listed.filter((path) => existsSync(path) && statSync(path).isFile());
  for (const path of files) cpSync(path, join(copy, path));
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  for (const path of STALE_FILES) {
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    writeFileSync(join(copy, path), '');
  }
  return join(copy, runIn(copy, 'npm', 'pack', '--silent').trim());
}

let folder;
let command;
beforeAll(() => {
  ({ folder, command } = installFrom(pack()));
});

async function expectPageWithMap(url, language, heading) {
  const { page, requests, complaints } = await openBrowser({ locale: language });
  expect((await page.goto(url)).status(), language).toBe(200);
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(heading);
  for (const part of ['land', 'route'])
    expect((await page.locator(`svg.map .${part}`).boundingBox()).width, part).toBeGreaterThan(0);
  expect([requests.filter((each) => !each.startsWith(url)), complaints]).toEqual([[], []]);
}

async function expectDocumentedRoutes(url) {
  const { paths } = await (await fetch(`${url}/openapi.json`)).json();
  expect(Object.keys(paths)).toContain('/api/v1/{location}/pm25/forecast/latest');
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, { responses }] of Object.entries(operations)) {
      const reply = await fetch(url + path.replace(/\{(\w+)\}/g, (_, name) => PATH_PARAMETERS[name]), { method });
      expect(reply.status, path).toBe(200);
      const body = await reply.text();
      const schema = responses[200].content?.['application/json']?.schema;
      if (schema) expect(ajv.validate(schema, JSON.parse(body)), `${path}: ${ajv.errorsText()}`).toBe(true);
    }
  }
}

it('holds the schema of the config, and nothing that an earlier build left', () => {
  const isPacked = (path) => existsSync(join(folder, 'node_modules/ais', path));
  expect(['ais.schema.json', ...STALE_FILES].filter(isPacked)).toEqual(['ais.schema.json']);
});

it('its demo shows the page with its map in both languages, and answers every documented route', async () => {
  const { url } = await startAis(['demo', '--port', '0'], { cwd: folder, command }).logged('listening');
  await expectPageWithMap(url, 'en', 'PM2.5 in Hanoi');
  await expectPageWithMap(url, 'vi', 'PM2.5 tại Hanoi');
  await expectDocumentedRoutes(url);
});

it('writes manifests, and offers its constructs', () => {
  writeFileSync(join(folder, 'paris.yaml'), stringify({ locations: [paris], orchestrator: 'airflow' }));
  runIn(folder, command, 'synth', '--config', 'paris.yaml');
  expect(readFileSync(join(folder, 'dist/ais.k8s.yaml'), 'utf8')).toContain('Europe/Paris');

  const [, app] = /```ts\n(import \{ AisPlatform[^`]+)```/.exec(readFileSync('docs/deploy.md', 'utf8'));
  writeFileSync(join(folder, 'app.js'), app);
  runIn(folder, process.execPath, 'app.js');
  expect(readFileSync(join(folder, 'dist/air.k8s.yaml'), 'utf8')).toContain('kind: CronJob');
});
