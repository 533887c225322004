import { WEBHOOK_URL } from '../../../config/constants.ts';
import { contingencyOf, criticalSuccessIndex, hitRate } from '../../../ml/alarm.ts';
import { count, percent } from '../../../support/text.ts';
import { addHours, describeAge, minutesSince } from '../../../support/time.ts';
import { alertMessages } from '../../../tables/alerts.ts';
import { currentCurves } from '../../../tables/curves.ts';
import { LONGEST_HORIZON } from '../../../tables/horizons.ts';
import { forecastScores } from '../../../tables/predictions.ts';
import { assess } from '../../air/alerts/assessment.ts';
import type { Observation } from '../../air/alerts/episode.ts';
import { inOrder, latestEpisode, type Message, type StoredEpisode } from '../../air/alerts/messages.ts';
import { webhookOf } from '../../air/alerts/webhook.ts';
import { keyOf } from '../../air/target.ts';
import { type Check, type Finding, finding, RETRAIN, skipped } from './check.ts';
import { newest } from './tables.ts';

/** Bad hours come in a few episodes, so fewer say little. */
const LEAST_BAD_HOURS = 48;
/** A month holds few episodes, so alerts may fall this far under persistence's index by chance. */
const TOLERANCE = 0.1;
const DELIVERY_DAYS = 3;

export const alertSkill: Check = {
  async ofTarget(context, target) {
    const filter = { ...keyOf(target), horizon_hour: LONGEST_HORIZON };
    const rows = (await newest(context, forecastScores, filter, 24 * context.config.checks.skill_days)).filter(
      ({ alert, persistence }) => alert !== null && persistence !== null,
    );
    const events = rows.map(({ actual, alert_pm25 }) => actual >= Number(alert_pm25));
    const ours = contingencyOf(
      rows.map(({ alert }) => !!alert),
      events,
    );
    const badHours = ours.hits + ours.misses;
    if (badHours < LEAST_BAD_HOURS) return skipped(`${badHours} of ${LEAST_BAD_HOURS} bad hours are scored so far`);
    const theirs = contingencyOf(
      rows.map(({ persistence, alert_pm25 }) => Number(persistence) >= Number(alert_pm25)),
      events,
    );
    const [csi, persistence_csi] = [ours, theirs].map((each) => Number(criticalSuccessIndex(each))) as [number, number];
    const observed = `${LONGEST_HORIZON} h alerts foresaw ${percent(Number(hitRate(ours)))} of ${count(badHours, 'bad hour')}, with a critical success index of ${csi.toFixed(2)} against ${persistence_csi.toFixed(2)} for persistence`;
    return finding(csi >= persistence_csi - TOLERANCE, observed, RETRAIN, { ...ours, csi, persistence_csi });
  },
};

export const alertDelivery: Check = {
  async ofTarget(context, target) {
    const { config, warehouse } = context;
    const receiver = webhookOf(context);
    if (!receiver) return skipped(`neither ${WEBHOOK_URL} nor "alerts.webhook_url" is set`);
    const [own, now] = [keyOf(target), new Date()];
    const messages = await warehouse.read(alertMessages, own);
    const findings = [undeliveredFinding(messages, now)];
    const episode = latestEpisode(messages, receiver.fingerprint, now);
    if (!episode?.isOpen) return findings;
    const assessment = assess(config, target, await warehouse.read(currentCurves, own), now);
    const fault = assessment && faultOfOpenEpisode(episode, assessment.observation);
    return fault ? [fault, ...findings] : findings;
  },
};

function undeliveredFinding(messages: readonly Message[], now: Date): Finding {
  const since = addHours(now, -24 * DELIVERY_DAYS);
  const undelivered = inOrder(messages).filter(
    ({ delivery, created_at }) => ['pending', 'expired'].includes(delivery) && created_at >= since,
  );
  const observed = `${count(undelivered.length, 'message')} of the last ${DELIVERY_DAYS} days did not reach the webhook`;
  const cause = undelivered.findLast(({ last_error }) => last_error)?.last_error ?? 'run "ais predict"';
  return finding(undelivered.length === 0, observed, cause, { undelivered_count: undelivered.length });
}

function faultOfOpenEpisode({ warning, isMissed }: StoredEpisode, latest: Observation): Finding | undefined {
  const { episode_id } = warning;
  if (isMissed && latest.peak !== undefined)
    return finding(false, `the webhook has not heard of the open episode ${episode_id}`, 'run "ais predict"', {
      episode_id,
    });
  if (!latest.isStale) return undefined;
  const observed = `the episode ${episode_id} is open, but the latest forecast is ${describeAge(minutesSince(latest.hour))} old`;
  return finding(false, observed, 'run "ais predict" on fresh features, or it cannot be called off', { episode_id });
}
