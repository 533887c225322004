import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { withContext } from '../../../jobs/framework/contract/context.ts';
import { defineTableJob } from '../../../jobs/framework/table-job/define.ts';
import { runSteps } from '../../../jobs/framework/table-job/steps.ts';
import { defineTable } from '../../../lakehouse/table-definition.ts';
import { createLogger } from '../../../support/log.ts';
import { Site } from '../../support/site.ts';

const tables = Object.fromEntries(
  [...'zabcd'].map((name) => [name, defineTable({ name: `t.${name}`, columns: { id: 'int' }, key: ['id'] })]),
);

/** Each step is named after the table that it writes. Its work is a stand-in that notes its start and its end. */
async function eventsOf(steps) {
  const events = [];
  const jobs = steps.map(({ name, reads, turns = 1, fails, isOwnKind }) => {
    const { declaration, ...job } = defineTableJob({
      name,
      inputs: { input: { table: tables[reads] } },
      output: tables[name],
      select: () => '',
    });
    const run = async () => {
      events.push(`+${name}`);
      for (let turn = 0; turn < 20 * turns; turn++) await nextTurn();
      events.push(`-${name}`);
      if (fails) throw new Error(`${name} failed`);
    };
    return { ...job, ...(!isOwnKind && { declaration }), run };
  });
  const processContext = {
    config: new Site().config,
    log: createLogger({ write: (line) => events.push(line.trim()) }, 'text'),
    print() {},
    signal: new AbortController().signal,
  };
  await withContext(processContext, (context) => runSteps(jobs, context, {})).catch(({ message }) =>
    events.push(message),
  );
  return events;
}

it('table jobs run side by side, each after those that it reads from', async () => {
  const steps = [
    { name: 'a', reads: 'z' },
    { name: 'b', reads: 'z', turns: 5 },
    { name: 'c', reads: 'a' },
    { name: 'd', reads: 'b' },
  ];
  expect(await eventsOf(steps)).toEqual(['+a', '+b', '-a', '+c', '-c', '-b', '+d', '-d']);
});

it('a step of another kind runs alone', async () => {
  const steps = [...'abc'].map((name) => ({ name, reads: 'z', isOwnKind: name === 'b' }));
  expect(await eventsOf(steps)).toEqual(['+a', '-a', '+b', '-b', '+c', '-c']);
});

it('a failure starts no further step, and is thrown once those under way have ended', async () => {
  const steps = [
    { name: 'a', reads: 'z', fails: true },
    { name: 'b', reads: 'z', turns: 5 },
    { name: 'c', reads: 'a' },
    { name: 'd', reads: 'b' },
  ];
  expect(await eventsOf(steps)).toEqual(['+a', '+b', '-a', '-b', 'a failed']);
});

it('a failure does not hold back a step that comes before it in the list, and no failure goes unsaid', async () => {
  const steps = [
    { name: 'a', reads: 'z', turns: 5 },
    { name: 'b', reads: 'a', fails: true },
    { name: 'c', reads: 'z', fails: true },
  ];
  expect(await eventsOf(steps)).toEqual(['+a', '+c', '-c', '-a', '+b', '-b', 'error: c failed', 'b failed']);
});
