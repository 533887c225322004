import { beforeAll, expect, it } from 'vitest';
import { stationSilver } from '../../../tables/air-quality.ts';
import { hanoi, hourlyCsv, Site } from '../../support/site.ts';
import { builtCases } from '../../support/station-cases.ts';

/** Each case has days of its own, a row an hour, and a value a station. */
const CASES = {
  'a lone reading near the top of a range is flagged, and its neighbours in time are not': {
    readings: [[21], [19], [990], [22], [999.9], [18]],
    flagged: [990, 999.9],
  },
  'a peak that builds up over hours is kept': {
    readings: [[180], [260], [410], [640], [970], [820], [500]],
    flagged: [],
  },
  'a leap that persists and varies is doubted for its first hour alone': {
    readings: [[45], [560], [720], [1100], [1250], [1400]],
    flagged: [560],
  },
  'a leap straight past 1,000 that goes on moving is kept too': {
    readings: [[20], [1800], [1810], [2400], [3900]],
    flagged: [1800],
  },
  'a ceiling is flagged for as long as it lasts, whether it wavers or not': {
    readings: [[21], [19], [985], [999.9], [1000], [985], [999.9], [1000], [985], [999.9], [1000], [20]],
    flagged: [985, 999.9, 1000, 985, 999.9, 1000, 985, 999.9, 1000],
  },
  'so is the top of any other range': {
    readings: [[21], [19], ...Array(9).fill([2000]), [20], ...Array(9).fill([500])],
    flagged: [...Array(9).fill(2000), ...Array(9).fill(500)],
  },
  'a ceiling is not borne out by a dirty hour earlier on, nor by a doubted reading': {
    readings: [[90], [170], [60], [40], [985], [985], [15], [999], [500], [999], [999]],
    flagged: [985, 985, 999, 500, 999, 999],
  },
  'nor is a fault by its last digit, or by a reading out of range': {
    readings: [[14], [15], [6553.5], [6553.4], [15], [9999], [5000]],
    flagged: [6553.5, 6553.4, 9999, 5000],
  },
  'smoke that rises into the ceiling is kept': {
    readings: [[200], [560], [720], [985], [985], [985]],
    flagged: [],
  },
  'so is smoke that is read every four hours': {
    readings: [300, 700, 1100, 1300, 1500].flatMap((value) => [[value], [], [], []]),
    flagged: [],
  },
  'a code is one after an outage too': {
    readings: [[160], [165], ...Array(9).fill([]), [-1], [-1]],
    flagged: [-1, -1],
  },
  'a second leap does not bear out the first': {
    readings: [[20], [48], [760], [4990]],
    flagged: [760, 4990],
  },
  'a very high reading with nothing before it waits for the next': {
    readings: [[1300], [1450]],
    flagged: [1300],
  },
  'stations that agree above 1,000 are kept, up to the limit': {
    readings: [
      [30, 35, 28],
      [1400, 1250, 1600],
      [4800, 5200, 4400],
      [9999, 9999, 9999],
    ],
    flagged: [9999, 9999, 9999],
  },
  'while most stations are late, one that leaves the city behind waits for them': {
    readings: [[6, 7, 5, 8, 6, 7, 6, 8], [234, 7], [220]],
    flagged: [234, 220],
  },
  'two that leave it together do not': {
    readings: [
      [6, 7, 5, 8, 6, 7, 6, 8],
      [234, 190],
    ],
    flagged: [],
  },
  'nor does the only one left, three hours after its leap': {
    readings: [[6, 7, 5], [7], [6], [8], [6], [200], [230], [210], [240]],
    flagged: [200, 230, 210],
  },
  'a reading below zero is noise in clean air, and a code in dirty air': {
    readings: [[2], [-1.5], [3], [-4], ...[20, 38, 45, 41, 52, 47, 44].map((value) => [value]), [-1], [46]],
    flagged: [-1],
  },
  'a monitor in clean air may rest at zero for days': {
    readings: [0, 1, 0, 2, 0, 0, 1, ...Array(80).fill(0)].map((value) => [value]),
    flagged: [],
  },
  'one in dirty air that falls to zero is stuck after two': {
    readings: [40, 44, 37, 51, 48, 42, ...Array(50).fill(0)].map((value) => [value]),
    flagged: [0, 0, 0],
  },
  'a leap that the other stations share is kept': {
    readings: [
      [30, 35, 28],
      [620, 540, 410],
    ],
    flagged: [],
  },
  'a front that has crossed half of the city flags nothing': {
    readings: [
      [300, 310, 290, 305, 280],
      [12, 40, 150, 290, 300],
      [9, 11, 14, 95, 240],
    ],
    flagged: [],
  },
  'one station far from others that agree is flagged': {
    readings: [
      [40, 44, 38, 260],
      [90, 84, 3, 97],
    ],
    flagged: [260, 3],
  },
};

let rowsOf;
beforeAll(async () => {
  rowsOf = await builtCases(CASES, 'station-silver', stationSilver);
});

it.each(Object.keys(CASES))('%s', (name) => {
  const own = rowsOf(name);
  expect(own).toHaveLength(CASES[name].readings.flat().length);
  expect(own.filter(({ quality_flag }) => quality_flag !== 'ok').map(({ pm25 }) => pm25)).toEqual(CASES[name].flagged);
});

it("the upper limit is the location's own", async () => {
  const site = new Site({ locations: [{ ...hanoi, max_pm25: 800 }] });
  await site.importText(
    hourlyCsv('2024-01-01', 'pm25', [
      [0, 600],
      [1, 790],
      [2, 850],
    ]),
  );
  await site.run('build', '--up-to', 'station-silver');
  expect((await site.rows(stationSilver)).map(({ quality_flag }) => quality_flag)).toEqual([
    'ok',
    'ok',
    'out_of_range',
  ]);
});
