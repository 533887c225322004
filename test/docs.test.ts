// The reference pages are made from the declarations. `npm run docs` writes them.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { ENVIRONMENT, VARIABLE_ALIASES } from '../config/environment.ts';
import { configKeys, keysOf } from '../config/keys.ts';
import { locationSchema } from '../config/location.ts';
import { configSchema } from '../config/schema.ts';
import { commands } from '../jobs/cli/commands/list.ts';
import { parseCommandLine } from '../jobs/cli/parse.ts';
import { flagName } from '../jobs/framework/contract/flag.ts';
import { isTableJob } from '../jobs/framework/table-job/define.ts';
import { tableJobFlags } from '../jobs/framework/table-job/flags.ts';
import { jobs } from '../jobs/list.ts';
import { groupBy } from '../support/collections.ts';
import { featureColumns } from '../tables/feature-columns.ts';
import { v2FeatureColumns } from '../tables/legacy/pm25-v2.ts';
import { airTables, allTables } from '../tables/list.ts';

const code = (text) => `\`${text}\``;
const list = (items) => items.map(code).join(', ');
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
const page = (title, ...parts) =>
  `${[`# ${title}`, '<!-- Written by `npm run docs`. -->', ...parts.flat(9).filter(Boolean)].join('\n\n')}\n`;

it('docs/config.md is current', async () => {
  const row = ({ path, description = '', default: fallback }) => {
    const variables = Object.keys(ENVIRONMENT).flatMap((name) =>
      ENVIRONMENT[name] === path ? [name, VARIABLE_ALIASES[name] ?? []].flat() : [],
    );
    let shown = '';
    if (path === 'locations') shown = 'Hanoi';
    else if (fallback !== undefined) shown = code(typeof fallback === 'string' ? fallback : JSON.stringify(fallback));
    return [code(path), shown, list(variables), description];
  };
  await expect(
    page(
      'Config',
      'The file is `--config FILE`, else `AIS_CONFIG` or `HANOI_PIPELINE_CONFIG`, else `./ais.yaml`. Flags beat variables, which beat the file. Every key has a default, an unknown key is an error, and an empty variable counts as unset. A relative path in the file is relative to the file.',
      'Secrets are never keys. They come from the variables named below, and from `AWS_ACCESS_KEY_ID`, `AWS_SECRET_ACCESS_KEY`, `ICEBERG_CATALOG_TOKEN` and `SPARK_CONNECT_AUTHENTICATE_TOKEN`.',
      'For completion in an editor, start the file with `# yaml-language-server: $schema=PATH/ais.schema.json`, as `ais init` does.',
      table(['key', 'default', 'variable', 'meaning'], configKeys().map(row)),
      '## A location',
      table(
        ['key', 'meaning'],
        keysOf(locationSchema).map(({ path, description }) => [code(path), description]),
      ),
    ),
  ).toMatchFileSnapshot('../docs/config.md');
});

it('ais.schema.json is current, and agrees with the loader', async () => {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  await expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot('../ais.schema.json');
  const fits = new Ajv({ strict: false, validateFormats: false }).compile(schema);
  expect([parse(readFileSync('ais.yaml', 'utf8')), {}, { api: { prot: 1 } }].map((each) => fits(each))).toEqual([
    true,
    true,
    false,
  ]);
});

it('docs/commands.md is current', async () => {
  const flagTable = (flags) =>
    flags.length > 0 &&
    table(
      ['flag', 'meaning'],
      flags.map(([key, flag]) => [
        list(
          [flagName(key), ...(flag.alias ? [flag.alias] : [])].map((name) =>
            `${name} ${flag.placeholder ?? ''}`.trim(),
          ),
        ),
        [
          flag.description,
          flag.placeholder && flag.default && `default ${code(flag.default)}`,
          flag.env && `or ${code(flag.env)}`,
        ]
          .filter(Boolean)
          .join('; '),
      ]),
    );
  const section = (command) => [
    `## ${code(`ais ${command.name} ${command.operands ?? ''}`.trim())}`,
    [
      `${command.summary[0].toUpperCase()}${command.summary.slice(1)}.`,
      command.aliases?.length > 0 && `Also ${list(command.aliases)}.`,
      isTableJob(command) && 'A table job.',
      command.reads?.length > 0 && `Reads ${list(command.reads.map(({ name }) => name))}.`,
      command.writes?.length > 0 && `Writes ${list(command.writes.map(({ name }) => name))}.`,
    ]
      .filter(Boolean)
      .join(' '),
    flagTable(Object.entries(command.flags).filter(([key]) => !(isTableJob(command) && key in tableJobFlags))),
  ];
  await expect(
    page(
      'Commands',
      'Results go to standard output. Logs go to standard error: readable on a terminal, else one JSON line an event. Exit 0 is success, 1 a failed job or check, and 2 a wrong command line or config. A flag without a value also takes 0 or 1. Every command takes `--config FILE` and `--help`.',
      'Every table job takes these flags. Without a range it recomputes what changed; a dry run without one checks everything.',
      flagTable(Object.entries(tableJobFlags)),
      commands.map(section),
    ),
  ).toMatchFileSnapshot('../docs/commands.md');
});

/** A Mermaid graph with an arrow from each table that a job reads to the one that it fills. */
function lineage(tables) {
  const id = ({ name }) => name.replace('.', '_');
  const edges = jobs
    .filter((job) => !job.steps && tables.includes(job.writes[0]))
    .flatMap((job) => job.reads.map((from) => [from, job.writes[0]]));
  const nodes = tables.filter((each) => edges.flat().includes(each)).map((each) => `  ${id(each)}["${each.name}"]`);
  const arrows = new Set(edges.map(([from, to]) => `  ${id(from)} --> ${id(to)}`));
  return ['```mermaid', 'flowchart LR', ...nodes, ...arrows, '```'].join('\n');
}

/** By table: its export and its file. */
async function declarations() {
  const found = new Map();
  for (const file of readdirSync('tables', { recursive: true }).filter((path) => path.endsWith('.ts'))) {
    const exported = await import(pathToFileURL(`build/tables/${file.replace(/ts$/, 'js')}`).href);
    for (const [name, value] of Object.entries(exported))
      found.set(value, `${code(name)} in ${code(`tables/${file}`)}`);
  }
  return found;
}

it('docs/tables.md is current', async () => {
  const declared = await declarations();
  const byType = (columns) =>
    table(
      ['type', 'columns'],
      [...groupBy(columns, ([, type]) => type)].map(([type, own]) => [type, list(own.map(([name]) => name))]),
    );
  const section = (definition) => {
    const { name, description, columns, key, partitionBy = [] } = definition;
    const hasFeatures = Object.keys(featureColumns).every((feature) => feature in columns);
    const writers = jobs.filter((job) => job.name !== 'build' && job.writes.some((each) => each.name === name));
    const partitions = partitionBy.map((part) => (typeof part === 'string' ? part : `month(${part.monthOf})`));
    return [
      `## ${code(name)}`,
      `${description} Written by ${list(writers.map((job) => job.name))}. Key: ${list(key)}.${partitions.length > 0 ? ` Partitioned by ${list(partitions)}.` : ''} In code it is ${declared.get(definition)}.`,
      byType(Object.entries(columns).filter(([column]) => !(hasFeatures && column in featureColumns))),
      hasFeatures && 'It also has the [feature columns](#feature-columns).',
    ];
  };
  await expect(
    page(
      'Tables',
      'All are Iceberg v2 tables in the catalog `ais`, and hold every location, whatever their names say. Times are UTC, and an hour is labelled by its start. A type with `?` may be null.',
      '## Lineage',
      'An arrow is a job that reads one table to fill another. Sources, imports and streams fill the tables that no arrow leads to.',
      'The forecast and the air quality index:',
      lineage(airTables),
      'Payments:',
      lineage(allTables.filter((each) => !airTables.includes(each))),
      allTables.map(section),
      '## Feature columns',
      'They are explained in [The forecast](forecast.md#features).',
      byType(Object.entries(featureColumns)),
      'Under any other feature set than `pm25_v3`, the first build adds these.',
      byType(Object.entries(v2FeatureColumns).filter(([column]) => !(column in featureColumns))),
    ),
  ).toMatchFileSnapshot('../docs/tables.md');
});

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

it('every link in the manual leads somewhere', () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, title]) => title.toLowerCase().replaceAll(' ', '-'));
  for (const path of pages) {
    for (const [link, file, anchor] of readFileSync(path, 'utf8').matchAll(/\]\(([\w./]*)(?:#([\w-]+))?\)/g)) {
      const anchors = anchorsOf(file ? join(dirname(path), file) : path);
      if (anchor) expect(anchors, `${path} ${link}`).toContain(anchor);
    }
  }
});

it('every message in the troubleshooting page is one that the source has', () => {
  const source = ['api', 'config', 'jobs', 'lakehouse', 'support']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((path) => join(folder, path)))
    .flatMap((path) => (path.endsWith('.ts') ? readFileSync(path, 'utf8') : []))
    .join('\n');
  const messages = [...readFileSync('docs/troubleshooting.md', 'utf8').matchAll(/^\| `([^`]+)` \|/gm)].map(
    ([, text]) => text,
  );
  expect(messages.length).toBeGreaterThan(20);
  expect(messages.filter((text) => !source.includes(text))).toEqual([]);
});

it('every source file that the manual names exists', () => {
  const named = pages.flatMap((path) => [
    ...readFileSync(path, 'utf8').matchAll(/`((?:jobs|tables|lakehouse|test)\/[\w./-]+)`/g),
  ]);
  expect(named.length).toBeGreaterThan(10);
  expect(named.map(([, path]) => path).filter((path) => !existsSync(path))).toEqual([]);
});

it('the command line accepts every command in the manual', () => {
  // CONTRIBUTING.md runs the jobs that its own examples add.
  const lines = pages
    .filter((path) => path !== 'CONTRIBUTING.md')
    .flatMap((path) =>
      [...readFileSync(path, 'utf8').matchAll(/^(?:\w+=\S+ )*npx ais ([^#\n]+)/gm)].map(([, line]) => line),
    );
  expect(lines.length).toBeGreaterThan(10);
  for (const line of lines) {
    const words = [...line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(
      ([, double, single, bare]) => double ?? single ?? bare,
    );
    expect(
      parseCommandLine(commands, words, {}, () => {}),
      line,
    ).toBeDefined();
  }
});
