import { describe, expect, it } from 'vitest';
import { advance } from '../../../../jobs/air/alerts/episode.ts';
import { World } from './world.ts';

const hours = (count, pm25) => Array(count).fill(pm25);

async function toldOf(values, settings) {
  const world = new World(settings);
  await world.readAll(values);
  return world.told;
}

describe('an episode is warned of again', () => {
  it("at each rise of the category, by the location's index", async () => {
    const smoke = [110, 125, 130, 149, 160, 220, 230, 249, 260, 800];
    const risesBy = async (method) => {
      const world = new World({ method });
      await world.readAll(smoke);
      return world.heard.slice(1).map(({ peak, category }) => `${peak.pm25} ${category}`);
    };
    expect(await risesBy('epa_2024')).toEqual(['130 Very Unhealthy', '230 Hazardous']);
    expect(await risesBy('vn_aqi')).toEqual(['160 Very Bad', '260 Hazardous']);
  });

  it("once when the forecast wavers around a category's edge, by the hour or by the day", async () => {
    const byTheHour = hours(100, [124, 127]).flat();
    const byTheDay = hours(10, [...hours(30, 124), 127]).flat();
    for (const values of [byTheHour, byTheDay]) expect(await toldOf(values)).toEqual(['foreseen', 'worse']);
  });

  it('when it gets worse again after two days in a lower category, and not sooner', async () => {
    expect(await toldOf([300, ...hours(47, 110), 300])).toEqual(['foreseen']);
    expect(await toldOf([300, ...hours(48, 110), 300])).toEqual(['foreseen', 'worse']);
  });

  it('each day of a winter if the config asks, and otherwise on none', async () => {
    const winter = hours(158 * 24, 200);
    expect(await toldOf(winter)).toEqual(['foreseen']);
    expect(await toldOf(winter, { reminds: true })).toEqual(['foreseen', ...hours(157, 'reminder')]);
  });

  it('when its warning expired in an outage of the webhook', async () => {
    const world = new World({ isDown: true });
    await world.readAll(hours(30, 200));
    world.settings.isDown = false;
    await world.readAll(hours(30, 200));
    expect(world.told).toEqual(['missed']);
  });
});

describe('an episode is called off', () => {
  /** How many more clean forecasts it takes, of the three that are needed, after two and an interruption. */
  async function neededAfter(interruption) {
    const world = new World();
    await world.readAll([200, 10, 10]);
    await interruption(world);
    let needed = 0;
    for (; !world.told.includes('called_off') && needed < 10; needed++) await world.read(10);
    return needed;
  }

  it.each([
    ['nothing', 1, () => {}],
    ['a rerun', 1, (world) => world.run()],
    ['two hours without data', 1, (world) => (world.clock += 2)],
    ['three hours without data', 3, (world) => (world.clock += 3)],
    ['an alert', 3, (world) => world.read(200)],
    ['a doubted reading', 3, (world) => world.read(10, { isDoubted: true })],
    ['a doubt that comes for an hour that was counted', 3, (world) => world.read(10, { isDoubted: true, late: 1 })],
  ])('after two quiet hours and %s, by %i more', async (_, needed, interruption) => {
    expect(await neededAfter(interruption)).toBe(needed);
  });

  it('never by stale forecasts', async () => {
    const world = new World();
    await world.read(200);
    for (let hour = 0; hour < 20; hour++) await world.read(10, { late: 2 });
    expect(world.told).toEqual(['foreseen']);
  });

  it('not by a forecast whose only alert has just passed', () => {
    const [start, hour] = [new Date('2026-03-01T00:00Z'), new Date('2026-03-01T01:00Z')];
    const episode = { start, isOpen: true, state: { hour: start, quietHours: 0, peaks: [] } };
    const noticeOf = (hasAlert) => advance(episode, { hour, hasAlert }, { quietHours: 1, staleMinutes: 180 }).notice;
    expect([true, false].map(noticeOf)).toEqual([undefined, 'called_off']);
  });

  it('in silence for a webhook that was set after its last alert', async () => {
    const world = new World({ address: undefined });
    await world.readAll([200, 10]);
    world.settings.address = 'a';
    await world.readAll([10, 10]);
    expect([world.made.at(-1).event, world.told]).toEqual(['called_off', []]);
  });
});

it('the id of an episode that stored format 3 warned of, called off and warned of again in one hour is not used again', async () => {
  const world = new World();
  await world.read(200);
  const warning = { ...world.rows[0], receiver: null, episode_state: null };
  world.rows = [warning, { ...warning, event: 'called_off', created_at: new Date(warning.created_at - 1000) }];
  await world.run();
  await world.read(200);
  expect(world.made.map(({ id }) => id)).toEqual(
    ['00', '01'].map((hour) => `hanoi-2026-03-01T${hour}:00:00Z-foreseen`),
  );
});
