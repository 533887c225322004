import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { jobs } from '../jobs/list.ts';
import { allTables } from '../tables/list.ts';

const MAY_IMPORT = {
  support: [],
  config: [],
  ml: [],
  lakehouse: ['config'],
  tables: ['config', 'lakehouse'],
  api: ['config', 'lakehouse', 'tables'],
  jobs: ['config', 'lakehouse', 'tables', 'ml', 'api'],
  constructs: ['config', 'lakehouse', 'tables', 'jobs', 'imports'],
};

const sources = Object.keys(MAY_IMPORT).flatMap((folder) =>
  readdirSync(folder, { recursive: true }).flatMap((path) => (path.endsWith('.ts') ? join(folder, path) : [])),
);

function importsOf(file, pattern) {
  return [...readFileSync(file, 'utf8').matchAll(pattern)].map(([, name]) =>
    name.startsWith('.') ? join(dirname(file), name) : name,
  );
}
const ANY = /(?:\bfrom |\bimport\(|\brequire\()'([\w@./:-]+)'/g;
const AT_LOAD = /^(?:import|export) (?!type )[^;']*from '([^']+)'/gm;
const AT_RUN = /(?:^(?:import|export) (?!type )[^;']*from |\bimport\()'([^']+)'/gm;

function reachable(entry, pattern) {
  const found = new Set([entry]);
  for (const file of found) if (file.endsWith('.ts')) for (const name of importsOf(file, pattern)) found.add(name);
  return [...found];
}

it('imports run one way', () => {
  const wrong = sources.flatMap((file) => {
    const [folder] = file.split('/');
    const allowed = [folder, 'support', ...MAY_IMPORT[folder]];
    return importsOf(file, ANY).flatMap((name) =>
      name.endsWith('.ts') && file !== 'jobs/cli/commands/synth.ts' && !allowed.includes(name.split('/')[0])
        ? `${file} -> ${name}`
        : [],
    );
  });
  expect(wrong).toEqual([]);
});

/** `jobs/air/forecast/flags.ts` is in the part `air`, and `jobs/list.ts` in `list`. */
const partOf = (file) => (file.split('/').length > 2 ? file.split('/')[1] : 'list');
const PART_MAY_IMPORT = {
  framework: [],
  air: ['framework'],
  payments: ['framework'],
  spark: ['framework'],
  ops: ['framework', 'air', 'list'],
  list: ['framework', 'air', 'payments', 'spark', 'ops'],
  cli: ['framework', 'air', 'payments', 'spark', 'ops', 'list'],
};

it('the framework imports no subject, and one subject imports no other', () => {
  const inJobs = (file) => file.startsWith('jobs/');
  const wrong = sources.filter(inJobs).flatMap((file) => {
    const allowed = [partOf(file), ...PART_MAY_IMPORT[partOf(file)]];
    return importsOf(file, ANY)
      .filter((name) => inJobs(name) && !allowed.includes(partOf(name)))
      .map((name) => `${file} -> ${name}`);
  });
  expect(wrong).toEqual([]);
});

/** The first cycle among the edges, as the path that closes it. */
function findCycle(edges) {
  const finished = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (finished.has(node)) return undefined;
    for (const next of edges.get(node) ?? []) {
      const cycle = visit(next, [...path, node]);
      if (cycle) return cycle;
    }
    finished.add(node);
    return undefined;
  };
  return [...edges.keys()].map((node) => visit(node, [])).find(Boolean);
}

it('no file imports itself through others, not even for a type or lazily', () => {
  expect(
    findCycle(
      new Map([
        ['a', ['b']],
        ['b', ['a']],
      ]),
    ),
  ).toEqual(['a', 'b', 'a']);
  expect(findCycle(new Map(sources.map((file) => [file, importsOf(file, ANY)])))).toBeUndefined();
});

it.each(['jobs/framework', 'jobs/air', 'jobs/air/forecast'])(
  'the folders of %s import each other one way only',
  (part) => {
    const folderOf = (file) => new RegExp(`^${part}/(?!legacy/)([^/]+)/`).exec(file)?.[1];
    const edges = new Map();
    for (const file of sources.filter(folderOf)) {
      const others = importsOf(file, ANY)
        .map(folderOf)
        .filter((folder) => folder && folder !== folderOf(file));
      edges.set(folderOf(file), [...(edges.get(folderOf(file)) ?? []), ...others]);
    }
    expect(edges.size).toBeGreaterThanOrEqual(5);
    expect(findCycle(edges)).toBeUndefined();
  },
);

it('each legacy folder has one way in', () => {
  const isLegacy = (file) => file.includes('/legacy/');
  expect(sources.filter((file) => !isLegacy(file) && importsOf(file, ANY).some(isLegacy))).toEqual([
    'tables/list.ts',
    'jobs/air/features/feature-sets.ts',
    'jobs/air/forecast/model/forecast.ts',
  ]);
});

it.each(['constructs/manifests.ts', 'jobs/cli/commands/list.ts'])('%s loads job declarations only', (entry) => {
  const loaded = reachable(entry, AT_LOAD);
  expect(loaded).toContain('jobs/air/forecast/training/train.job.ts');
  expect(
    loaded.filter((name) => /^ml\/|^api\/|\/engine\.ts|duckdb|onnx|grpc|aws-sdk|client-node|papaparse/.test(name)),
  ).toEqual([]);
});

it('the help loads no library but the one that prints it, and single functions of es-toolkit', () => {
  const loaded = ['jobs/cli/main.ts', 'jobs/cli/commands/list.ts'].flatMap((entry) => reachable(entry, AT_LOAD));
  expect([...new Set(loaded.filter((name) => !name.endsWith('.ts') && !name.startsWith('node:')))].sort()).toEqual([
    'commander',
    'es-toolkit/array/uniq',
    'es-toolkit/object/mapValues',
  ]);
});

it('the forecast API can load no engine, no ONNX and no job', () => {
  const loaded = reachable('api/serve.ts', AT_RUN);
  expect(loaded).toContain('hyparquet');
  expect(loaded.filter((name) => /^ml\/|^jobs\/|engines\/|duckdb|onnx|grpc/.test(name))).toEqual([]);
});

it('every dependency is used', () => {
  const used = sources.flatMap((file) => importsOf(file, ANY));
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(
    Object.keys(dependencies).filter((name) => !used.some((each) => each === name || each.startsWith(`${name}/`))),
  ).toEqual([]);
});

it('every table that a job touches is in the list of tables', () => {
  expect(allTables).toEqual(expect.arrayContaining(jobs.flatMap((job) => [...job.reads, ...job.writes])));
});
