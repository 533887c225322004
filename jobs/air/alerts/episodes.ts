// An episode opens when a forecast first has an alert, and is called off once the forecasts have been without one for some hours.

import { maxBy } from 'es-toolkit/array/maxBy';
import type { Location } from '../../../config/location.ts';
import type { Row } from '../../../lakehouse/table-definition.ts';
import { readTable } from '../../../lakehouse/warehouse.ts';
import { writeRows } from '../../../lakehouse/write-rows.ts';
import { addHours, isoSeconds, startOfHour } from '../../../support/time.ts';
import { alertMessages } from '../../../tables/alerts.ts';
import { hourlyPredictions } from '../../../tables/curves.ts';
import type { Context } from '../../framework/contract/context.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import { kindNote } from '../../framework/models/data-kind.ts';
import { deliverPending, type Message } from './webhook.ts';

type Point = Row<typeof hourlyPredictions>;

const timeOf = ({ base_hour, horizon_hour }: Point): Date => addHours(base_hour, horizon_hour);

/** Records the message that a location's newest curve calls for, if any, and delivers what is pending. */
export async function raiseAlerts(context: Context, location: Location, curve: readonly Point[]): Promise<void> {
  const { config, warehouse, log } = context;
  const ahead = curve.filter((point) => timeOf(point) >= startOfHour(new Date()));
  const alerts = ahead.filter(({ alert, horizon_hour }) => alert && horizon_hour <= config.alerts.horizon_hours);
  const [first] = ahead;
  const stored = await warehouse.read(alertMessages, { location_id: location.id });

  const next = async (messages: readonly Message[]): Promise<Message[]> => {
    const last = maxBy([...messages], ({ created_at }) => Number(created_at));
    const open = last?.event === 'foreseen' ? last : undefined;
    if (!first) return [];
    if (alerts.length > 0)
      return open ? [] : [messageOf(context, location, first, `${location.id}-${isoSeconds(first.base_hour)}`, alerts)];
    return open && (await hasBeenQuiet(context, first))
      ? [messageOf(context, location, first, open.episode_id, [])]
      : [];
  };
  let raised = await next(stored);
  if (raised.length > 0) {
    // Another run may have raised it meanwhile, so the decision is made again on the rows that the commit builds on.
    await writeRows({ warehouse, engine: await context.embedded() }, alertMessages, async (table) => {
      raised = await next(await readTable(table, alertMessages, { location_id: location.id }));
      return raised;
    });
  }
  for (const { event, episode_id, body } of raised) log.info(`episode_${event}`, JSON.parse(body).text, { episode_id });
  await deliverPending(context, [...stored, ...raised]);
}

async function hasBeenQuiet(context: Context, { location_id, base_hour }: Point): Promise<boolean> {
  const { horizon_hours, quiet_hours } = context.config.alerts;
  const [{ alerts = 0 } = {}] = await queryTable<{ alerts?: number }>(
    context,
    hourlyPredictions,
    { location_id, base_hour: { from: addHours(base_hour, 1 - quiet_hours), to: base_hour } },
    (rows) => `SELECT count(*) AS alerts FROM ${rows} WHERE alert AND horizon_hour <= ${horizon_hours}`,
  );
  return alerts === 0;
}

/** Without `alerts`, it calls the episode off. */
function messageOf(
  { config }: Context,
  location: Location,
  forecast: Point,
  episode_id: string,
  alerts: readonly Point[],
): Message {
  const { base_hour, alert_pm25, data_kind, baseline } = forecast;
  const [first, last, peak] = [alerts[0], alerts.at(-1), maxBy([...alerts], ({ pm25 }) => Number(pm25))];
  const event = first ? 'foreseen' : 'called_off';
  const local = new Intl.DateTimeFormat('en-GB', {
    timeZone: location.timezone,
    weekday: 'long',
    hour: '2-digit',
    minute: '2-digit',
  }).format;
  const what = `PM2.5 in ${location.name}${kindNote(data_kind)}`;
  const details =
    first && last && peak
      ? {
          text: `${what} may reach ${alert_pm25} µg/m³ from ${local(timeOf(first))}, local time.`,
          from: isoSeconds(timeOf(first)),
          to: isoSeconds(addHours(timeOf(last), 1)),
          probability: Math.max(...alerts.map(({ probability_alert }) => Number(probability_alert))),
          peak: { time: isoSeconds(timeOf(peak)), pm25: peak.pm25, pm25_upper: peak.pm25_upper },
        }
      : { text: `${what} is no longer expected to reach ${alert_pm25} µg/m³.` };
  const body = {
    id: `${episode_id}-${event}`,
    event,
    episode_id,
    location: location.id,
    base_hour: isoSeconds(base_hour),
    alert_pm25,
    data_kind,
    baseline,
    ...details,
  };
  return {
    location_id: location.id,
    episode_id,
    event,
    base_hour,
    body: JSON.stringify(body),
    delivery: config.alerts.webhook_url ? 'pending' : 'none',
    attempts: 0,
    last_error: null,
    delivered_at: null,
    created_at: new Date(),
  };
}
