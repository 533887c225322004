import { describe, expect, it } from 'vitest';
import { removeOrphans } from '../../lakehouse/iceberg/housekeeping.ts';
import { Site } from '../support/site.ts';
import { testSlowWriters } from '../support/slow-writer.ts';

describe('a slow writer', () => testSlowWriters(() => new Site()));

it('a removal of versions that fails midway has removed only the oldest', async () => {
  const removed = [];
  const remove = async (uri) => (uri.includes('v9.') ? Promise.reject(new Error('down')) : removed.push(uri));
  const uris = [10, 8, 9].map((version) => `metadata/v${version}.metadata.json`);
  await expect(removeOrphans({ storage: { remove } }, uris)).rejects.toThrow('down');
  expect(removed).toEqual(['metadata/v8.metadata.json']);
});
