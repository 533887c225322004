import { selectRows } from '../../../lakehouse/engines/duckdb/select-rows.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { groupBy } from '../../../support/collections.ts';
import { alertMessages } from '../../../tables/alerts.ts';
import { currentCurves } from '../../../tables/curves.ts';
import { LEADS } from '../../../tables/horizons.ts';
import type { Context } from '../../framework/contract/context.ts';
import { keysOf, type Target } from '../target.ts';
import { type Assessment, assess } from './assessment.ts';
import type { Body } from './body.ts';
import { deliver } from './deliver.ts';
import { type Change, changeFor, isSameMessage, type Message, merged } from './messages.ts';
import { migratedWarning } from './migrate.ts';
import { type Receiver, webhookOf } from './webhook.ts';

function byLocation<T extends { location_id: string }>(rows: readonly T[]): Map<string, T[]> {
  return groupBy(rows, ({ location_id }) => location_id);
}

/** Records the messages that the targets' current curves call for, and then delivers all that are pending. */
export async function raiseAlerts(context: Context, targets: readonly Target[]): Promise<void> {
  const { config, warehouse } = context;
  const table = await warehouse.load(currentCurves);
  const ahead = { ...keysOf(targets), horizon_hour: [0, ...LEADS] };
  const curves = byLocation(table ? await selectRows(await context.embedded(), table, currentCurves, ahead) : []);
  const assessments = targets.flatMap(
    (each) => assess(config, each, curves.get(each.location.id) ?? [], new Date()) ?? [],
  );
  const receiver = webhookOf(context);
  await recordChanges(context, assessments, receiver);
  await deliverPending(context, targets, receiver);
}

async function recordChanges(
  context: Context,
  assessments: readonly Assessment[],
  receiver: Receiver | undefined,
): Promise<void> {
  const { warehouse, log } = context;
  const changesTo = async (rows: readonly Message[]): Promise<Change[]> => {
    const stored = byLocation(rows);
    const changes: Change[] = [];
    for (const assessment of assessments) {
      const messages = stored.get(assessment.target.location.id) ?? [];
      const migrated = await migratedWarning(context, messages, assessment.rules);
      const current = migrated ? merged(messages, [migrated]) : messages;
      const change = changeFor(current, assessment, receiver?.fingerprint, new Date());
      if (change) changes.push(change);
      else if (migrated) changes.push({ row: migrated, isNew: false });
    }
    return changes;
  };
  let changes = await changesTo(await warehouse.read(alertMessages));
  if (changes.length === 0) return;
  // Another run may have written meanwhile, so the decision is made again on the rows that the commit builds on.
  await writeRows({ warehouse, engine: await context.embedded() }, alertMessages, async (table) => {
    changes = await changesTo(await readTable(table, alertMessages, {}));
    return changes.map(({ row }) => row);
  });
  for (const { row } of changes.filter(({ isNew }) => isNew)) {
    const { event, text, location, episode_id, reason }: Body = JSON.parse(row.body);
    log.info(`episode_${event}`, text, { location_id: location, episode_id, reason });
  }
}

async function deliverPending(
  context: Context,
  targets: readonly Target[],
  receiver: Receiver | undefined,
): Promise<void> {
  const { config, warehouse, log } = context;
  const stored = byLocation(await warehouse.read(alertMessages));
  const queues = targets.map(({ location }) => stored.get(location.id) ?? []);
  const outcomes = await deliver(config, receiver, queues, new Date());
  if (outcomes.length === 0) return;
  await writeRows({ warehouse, engine: await context.embedded() }, alertMessages, async (table) => {
    // What another run has settled meanwhile stays, and so does a state that it has moved on.
    const pending = await readTable(table, alertMessages, { delivery: 'pending' });
    return pending.flatMap((row) => {
      const outcome = outcomes.find((each) => isSameMessage(each, row));
      return outcome ? { ...outcome, episode_state: row.episode_state } : [];
    });
  });
  for (const { location_id, episode_id, last_error } of outcomes.filter(({ delivery }) => delivery === 'pending'))
    log.warn('alert_not_delivered', `${last_error} The next forecast tries again.`, { location_id, episode_id });
}
