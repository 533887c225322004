// What must hold after any sequence of readings, gaps, outages and config changes.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { levelOf, pm25Index } from '../../../../tables/aqi-bands.ts';
import { World } from './world.ts';

const oneOf = fc.constantFrom;
const rarely = (value, usual) => oneOf(usual, usual, usual, usual, value);
const readings = fc.record({
  pm25: oneOf(10, 10, 10, 60, 110, 124, 127, 200, 240, 800),
  hours: oneOf(1, 1, 1, 2, 3, 7, 26),
  isDoubted: rarely(true, false),
  late: rarely(2, 0),
});
const gap = fc.record({ gap: oneOf(1, 2, 3, 10, 30, 60, 312), keepsRunning: fc.boolean() });
const change = fc
  .oneof(
    fc.record({ isDown: fc.boolean() }),
    fc.record({ address: oneOf('a', 'b', undefined) }),
    fc.record({ level: oneOf(50, 100, 300) }),
    fc.record({ quietHours: oneOf(1, 3, 6) }),
    fc.record({ reminds: fc.boolean() }),
  )
  .map((settings) => ({ settings }));
const sequences = fc.array(fc.oneof(readings, readings, gap, change), { minLength: 10, maxLength: 40 });

const categoryOf = (pm25) => levelOf(pm25Index(pm25, 'epa_2024'));

/** Plays the steps, and calls `afterRun` with the message that each run made. */
async function play(world, steps, afterRun) {
  for (const step of steps) {
    if (step.settings) {
      Object.assign(world.settings, step.settings);
      await afterRun(await world.run());
    } else if (step.gap) {
      const end = world.clock + step.gap;
      while (world.clock < end) {
        world.clock = Math.min(end, world.clock + 7);
        if (step.keepsRunning) await afterRun(await world.run());
      }
    } else {
      for (let hour = 0; hour < step.hours; hour++) await afterRun(await world.read(step.pm25, step));
    }
  }
}

/** `watch` gives what is checked after each run of a world. It returns true when the rule applied, which it often must. */
async function holds(watch) {
  let applied = 0;
  const property = fc.asyncProperty(sequences, (steps) => {
    const world = new World();
    const check = watch(world);
    return play(world, steps, async (made) => {
      if (await check(made)) applied++;
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
  expect(applied).toBeGreaterThan(50);
}

const ageOf = ({ clock, reading }) => clock + 0.25 - reading.hour;
const isBad = ({ reading, settings }) => reading?.pm25 >= settings.level;

it('no id is made twice, and each message has a row of its own', () =>
  holds((world) => (made) => {
    if (!made) return false;
    expect(world.made.filter(({ id }) => id === made.id)).toHaveLength(1);
    expect(world.rows).toHaveLength(world.made.length);
    return true;
  }));

it('messages are delivered once, in the order in which they were made', () =>
  holds((world) => (made) => {
    if (!made) return false;
    const heard = world.heard.map(({ id }) => id);
    expect(heard).toEqual(world.made.map(({ id }) => id).filter((id) => heard.includes(id)));
    return heard.length > 1;
  }));

it('a receiver never hears the end of an episode that it did not hear of, and always that of one it did', () =>
  holds((world) => (made) => {
    const knows = (address, episode) =>
      world.heard.some((each) => each.event === 'foreseen' && each.address === address && each.episode_id === episode);
    const last = world.heard.at(-1);
    if (last?.event === 'called_off') expect(knows(last.address, last.episode_id)).toBe(true);
    const { address, isDown } = world.settings;
    if (made?.event !== 'called_off' || isDown) return false;
    expect(last?.id === made.id).toBe(knows(address, made.episode_id));
    return true;
  }));

it('an all-clear needs the quiet hours of fresh, clean and undoubted forecasts, with no long gap between them', () =>
  holds((world) => {
    let cleanHours = [];
    return (made) => {
      if (!world.reading) return false;
      const { hour, isDoubted } = world.reading;
      const isFresh = ageOf(world) <= 3;
      if (isBad(world) || isDoubted) cleanHours = [];
      else if (isFresh && !cleanHours.includes(hour)) cleanHours.push(hour);
      if (made?.event !== 'called_off') return false;
      const counted = cleanHours.slice(-world.settings.quietHours);
      expect([isFresh, counted.length, counted.at(-1)]).toEqual([true, world.settings.quietHours, hour]);
      expect(counted.filter((each, index) => each - counted[index - 1] > 3)).toEqual([]);
      return true;
    };
  }));

it('the quiet hours always end an episode', () =>
  holds((world) => {
    let [streak, lastHour] = [0, undefined];
    return () => {
      if (!world.reading) return false;
      const { hour, isDoubted } = world.reading;
      const isNew = hour !== lastHour;
      if (isBad(world) || isDoubted || ageOf(world) > 3 || hour > lastHour + 1) streak = 0;
      else if (isNew) streak++;
      lastHour = hour;
      if (!isNew || streak < world.settings.quietHours || world.made.length === 0) return false;
      expect(world.made.at(-1).event).toBe('called_off');
      return true;
    };
  }));

it('a receiver that is up has last heard a warning of at least the category that is foreseen', () =>
  holds((world) => () => {
    const { address, isDown } = world.settings;
    if (!address || isDown || !isBad(world) || ageOf(world) > 48) return false;
    const last = world.heard.at(-1);
    expect(last).toMatchObject({ address, event: 'foreseen' });
    expect(categoryOf(last.peak.pm25)).toBeGreaterThanOrEqual(categoryOf(world.reading.pm25));
    return true;
  }));

it('bad air after more than two days without any is a new episode', () =>
  holds((world) => {
    let lastBadHour;
    return (made) => {
      if (!isBad(world) || ageOf(world) > 48) return false;
      const isAfterBreak = world.reading.hour - lastBadHour > 48;
      lastBadHour = world.reading.hour;
      if (isAfterBreak) expect(made?.id).toBe(`hanoi-${made?.base_hour}-foreseen`);
      return isAfterBreak;
    };
  }));

it('"worse" is never said of a category that was foreseen since the last warning, within two days', () =>
  holds((world) => {
    let foreseen = [];
    return (made) => {
      if (!isBad(world) || ageOf(world) > 48) return false;
      const { hour, pm25 } = world.reading;
      const asBad = foreseen.filter((each) => hour - each.hour <= 48 && categoryOf(each.pm25) >= categoryOf(pm25));
      foreseen = [...(made ? [] : foreseen), { hour, pm25 }];
      if (made?.reason !== 'worse') return false;
      expect(asBad).toEqual([]);
      return true;
    };
  }));

it('a rerun makes no message and changes no state', () =>
  holds((world) => async () => {
    const states = () => String(world.rows.map(({ episode_state }) => episode_state).sort());
    const before = states();
    expect([await world.run(), states()]).toEqual([undefined, before]);
    return world.rows.length > 0;
  }));
