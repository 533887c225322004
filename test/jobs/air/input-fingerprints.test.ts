import { expect, it } from 'vitest';
import {
  checkFingerprints,
  currentFingerprints,
  fingerprintsOf,
} from '../../../jobs/air/forecast/inputs/fingerprints.ts';

it('every input is what stored models trained on; to change one, add another', async () => {
  const lines = Object.entries(currentFingerprints()).map(([name, value]) => `${name} ${value.toPrecision(7)}\n`);
  await expect(lines.join('')).toMatchFileSnapshot('../../fixtures/input-fingerprints.txt');
});

it('no two inputs share a fingerprint, so the made-up city tells them apart', () => {
  const values = Object.values(currentFingerprints());
  expect(new Set(values).size).toBe(values.length);
});

it('a model keeps those of its own inputs, and is refused when one has changed or gone', () => {
  const stored = fingerprintsOf({ inputs: ['level', 'wind_speed', 'station:a', 'usual_28d@3'], lead_inputs: ['lead'] });
  expect(Object.keys(stored).sort()).toEqual(['lead@lead', 'level', 'station:', 'usual_28d@lead']);
  expect(() => checkFingerprints('m', stored)).not.toThrow();
  expect(() => checkFingerprints('m', { ...stored, level: stored.level + 1e-4 })).toThrow(
    /another definition of the input level/,
  );
  expect(() => checkFingerprints('m', { gone: 1 })).toThrow(/the input gone/);
});
