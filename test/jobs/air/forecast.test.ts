import { expect, it } from 'vitest';
import { predictions, riskOf } from '../../../tables/predictions.ts';
import { Site } from '../../support/site.ts';

it('grades risk at 35, 75 and 150', () => {
  expect([0, 34.99, 35, 74.99, 75, 149.99, 150].map(riskOf)).toEqual([
    'low',
    'low',
    'medium',
    'medium',
    'high',
    'high',
    'very_high',
  ]);
});

it('a month of measurements becomes a stored forecast with an interval', async () => {
  const site = new Site();
  await site.importSimulated({ hours: 720 });
  for (const job of ['training-dataset-gold', 'serving-features-gold']) await site.run('build', '--up-to', job);
  for (const args of [['train'], ['promote', '--latest', '--force'], ['predict']]) await site.run(...args);
  const [row, ...others] = await site.rows(predictions);
  expect(others).toEqual([]);
  expect(row).toMatchObject({ base_hour: new Date('2024-04-10'), model_status: 'production' });
  expect(row.pm25_24h_lower).toBeLessThan(row.pm25_24h);
  expect(row.pm25_24h_upper).toBeGreaterThan(row.pm25_24h);
});
