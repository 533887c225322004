// Stored format 3 kept no state of an episode. That of an open one is rebuilt, once, from the forecasts since its warning.
import { hourlyPredictions } from '../../../tables/curves.ts';
import type { Context } from '../../framework/contract/context.ts';
import { queryTable } from '../../framework/contract/query-table.ts';
import type { Body } from './body.ts';
import { isRemembered, type Rules } from './episode.ts';
import { latestEpisode, type Message, withState } from './messages.ts';

/** The warning of a location's open episode with its state, if it lacks one. */
export async function migratedWarning(
  context: Context,
  messages: readonly Message[],
  rules: Rules,
): Promise<Message | undefined> {
  const episode = latestEpisode(messages, undefined, new Date());
  if (!episode?.isOpen || episode.warning.episode_state !== null) return undefined;
  const { warning } = episode;
  const { horizon_hours } = context.config.alerts;
  const alerts = await queryTable<{ base_hour: Date }>(
    context,
    hourlyPredictions,
    { location_id: warning.location_id, base_hour: { from: warning.base_hour } },
    (rows) => `SELECT DISTINCT base_hour FROM ${rows} WHERE alert AND horizon_hour <= ${horizon_hours} ORDER BY 1`,
  );
  // Alerts after a long break were never told, so they must not keep the episode alive.
  let hour = warning.base_hour;
  for (const { base_hour } of alerts) if (isRemembered(hour, base_hour, rules)) hour = base_hour;
  const { peak }: Body = JSON.parse(warning.body);
  return withState(warning, { hour, quietHours: 0, peaks: [{ hour, pm25: peak?.pm25 ?? 0 }] });
}
