// One location's alerts without a warehouse or a network: the product's own steps, on rows in memory and a made-up clock.
import { parseConfig } from '../../../../config/load.ts';
import { assess } from '../../../../jobs/air/alerts/assessment.ts';
import { deliver } from '../../../../jobs/air/alerts/deliver.ts';
import { changeFor, merged } from '../../../../jobs/air/alerts/messages.ts';
import { cityPm25 } from '../../../../jobs/air/target.ts';
import { addHours } from '../../../../support/time.ts';
import { hanoi } from '../../../support/site.ts';

const START = new Date('2026-03-01T00:00Z');
const DEFAULTS = parseConfig({ sources: { retry_seconds: 0 } });
const LEADS = [1, 2, 6, 24, 48];

export class World {
  settings = { level: 100, method: 'epa_2024', quietHours: 3, reminds: false, address: 'a', isDown: false };
  /** In hours since the start. */
  clock = 0;
  /** The latest reading, which every lead repeats. */
  reading;
  rows = [];
  /** The body of every message that was made. */
  made = [];
  /** The bodies that were delivered, each with its `address`. */
  heard = [];

  constructor(settings = {}) {
    Object.assign(this.settings, settings);
  }

  get now() {
    return addHours(START, this.clock + 0.25);
  }

  /** An hour passes, and brings a reading that is `late` hours older than it should be. */
  read(pm25, { isDoubted = false, late = 0 } = {}) {
    const hour = Math.max(this.clock++ - late, this.reading?.hour ?? 0);
    this.reading = { hour, pm25, isDoubted };
    return this.run();
  }

  async readAll(values) {
    for (const pm25 of values) await this.read(pm25);
  }

  /** One run of the job. Returns the body of the message that it made. */
  async run() {
    const { level, method, quietHours, reminds, address, isDown } = this.settings;
    const config = { ...DEFAULTS, alerts: { ...DEFAULTS.alerts, quiet_hours: quietHours, daily_reminder: reminds } };
    const assessment = assess(config, cityPm25({ ...hanoi, aqi_method: method }), this.curve(level), this.now);
    const observation = { ...assessment?.observation, isDoubted: this.reading?.isDoubted };
    const change = assessment && changeFor(this.rows, { ...assessment, observation }, address, this.now);
    if (change) this.rows = merged(this.rows, [change.row]);
    const body = change?.isNew ? JSON.parse(change.row.body) : undefined;
    if (body) this.made.push(body);

    const send = async (text) => (isDown ? 'It is down.' : void this.heard.push({ address, ...JSON.parse(text) }));
    const receiver = address && { fingerprint: address, send };
    // A table gives its rows in no particular order.
    this.rows = merged(this.rows, await deliver(config, receiver, [this.rows], this.now)).reverse();
    return body;
  }

  curve(level) {
    if (!this.reading) return [];
    const { hour, pm25 } = this.reading;
    return LEADS.map((horizon_hour) => ({
      location_id: 'hanoi',
      base_hour: addHours(START, hour),
      horizon_hour,
      data_kind: 'measured',
      alert_pm25: level,
      pm25,
      alert: pm25 >= level,
    }));
  }

  /** What was delivered, in a word each. */
  get told() {
    return this.heard.map(({ event, reason }) => reason ?? event);
  }
}
