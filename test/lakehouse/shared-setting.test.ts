import { expect, it } from 'vitest';
import { SharedSetting } from '../../lakehouse/engines/shared-setting.ts';

it('a shared setting has the highest value asked for, and changes only when a statement needs another', async () => {
  const setting = new SharedSetting(8);
  const changes = [];
  const statement = () => setting.update(async (value) => changes.push(value));
  await statement();
  await setting.during(1, statement);
  await setting.during(1, async () => {
    await statement();
    await setting.during(4, () => setting.during(2, statement));
    await statement();
  });
  await statement();
  expect(changes).toEqual([1, 4, 1, 8]);
});

it('a change that failed is tried again', async () => {
  const setting = new SharedSetting(8);
  const changes = [];
  await setting.during(1, async () => {
    await expect(setting.update(() => Promise.reject(new Error('gone')))).rejects.toThrow('gone');
    await setting.update(async (value) => changes.push(value));
  });
  expect(changes).toEqual([1]);
});
