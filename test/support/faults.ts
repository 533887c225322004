import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { simulate } from '../../jobs/cli/demo/simulate.ts';
import { once } from '../../support/collections.ts';
import { sha256 } from '../../support/hash.ts';
import { allTables } from '../../tables/list.ts';
import { startAis } from './process.ts';
import { hanoi, Site } from './site.ts';

const CLOCKS = /^(effective_from|effective_to|promoted_at|created_at|updated_at)$/;

/** A hash of each table's rows. Reading them all also shows that every listed file is there and whole. */
export async function contentOf(site) {
  const content = {};
  for (const table of allTables) {
    const rows = await site.rows(table);
    const text = JSON.stringify(rows, (name, value) => (CLOCKS.test(name) ? undefined : value));
    if (rows.length > 0) content[table.name] = sha256(text);
  }
  return content;
}

export function startWithFault(site, args, fault, at) {
  return startAis(args, {
    env: { ...site.env, TMPDIR: site.folder, FAULT: fault, FAULT_AT: String(at) },
    node: ['--import', resolve('test/support/fault-hook.js')],
  });
}

/** One more day through a running site: each step with the site before it, and what a clean run does. */
export const stepsOfADay = once(async () => {
  let site = new Site();
  await site.importSimulated({ hours: 700 });
  for (const args of [['build'], ['train']]) await site.run(...args);
  const day = simulate({ location: hanoi, hours: 30, lastHour: new Date('2024-04-11'), seed: 2, stations: 3 });
  const files = [site.file('more-air.csv', day.air), site.file('more-weather.csv', day.weather)];
  const commands = [
    ['import', ...files, '--data-kind', 'simulated'],
    ['build'],
    ['promote', '--latest', '--force'],
    ['predict'],
    ['maintenance'],
  ];
  const steps = [];
  let after = await contentOf(site);
  for (const args of commands) {
    const from = site;
    const before = after;
    const started = performance.now();
    site = from.copy();
    const clean = startWithFault(site, args, 'kill', Number.POSITIVE_INFINITY);
    expect(await clean.exited, clean.stderr).toBe(0);
    const milliseconds = performance.now() - started;
    const changes = Number(/changes (\d+)/.exec(clean.stdout)[1]);
    after = await contentOf(site);
    steps.push({ args, from, before, after, changes, milliseconds });
  }
  return steps;
});

/** Every table is as before or as after the step, and running it again gives the clean result. */
export async function expectRecovery(site, { args, before, after }) {
  const now = await contentOf(site);
  for (const { name } of allTables) expect([before[name], after[name]], `${args[0]}: ${name}`).toContain(now[name]);
  await site.run(...args);
  expect(await contentOf(site), args[0]).toEqual(after);
}

/** Returns whether the kill came before the end, which one at a moment in time may not. */
export async function killAndRecover(step, random, atAChange = true) {
  const site = step.from.copy();
  const at = atAChange ? 1 + Math.floor(random() * step.changes) : Number.POSITIVE_INFINITY;
  const { child, exited } = startWithFault(site, step.args, 'kill', at);
  if (!atAChange) await sleep(random() * step.milliseconds).then(() => child.kill('SIGKILL'));
  const code = await exited;
  await expectRecovery(site, step);
  return code === null;
}
