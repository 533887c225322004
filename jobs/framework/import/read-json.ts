import type { z } from 'zod';
import { AisError } from '../../../support/errors.ts';
import { parseJson } from '../../../support/json.ts';
import { checkRow } from '../bronze/check-row.ts';
import { orSetAside, SetAside } from '../bronze/set-aside.ts';
import type { FileLoad } from './file-load.ts';
import type { JsonFile, JsonFormat } from './format.ts';

/** A service's reply that someone saved. Its results count as its lines. */
export function readJson(
  text: string,
  formats: readonly JsonFormat[],
  file: Omit<JsonFile, 'parse'>,
  load: FileLoad,
): void {
  const json: object = Object(parseJson(text));
  const format = formats.find(({ recognise }) => recognise(json));
  if (!format) {
    throw new AisError(
      `it is JSON without hourly values of ${formats.map(({ title }) => title).join(', ')}; save a reply that has some`,
    );
  }
  load.describe(format, { description: 'times and units as the reply states them' });
  for (const [index, { text: shown, read }] of format.read(json, { ...file, parse }).entries()) {
    const rows = orSetAside(() => {
      const found = read();
      for (const row of found) checkRow(row, file.location);
      return found;
    });
    const line = { number: index + 1, text: shown };
    if (rows instanceof SetAside) load.setAside(line, rows);
    else if (rows.length === 0) load.setAside(line, new SetAside('missing', 'it has no value'));
    else load.keepRows(rows);
  }
}

function parse<T>(shape: z.ZodType<T>, value: unknown): T {
  const { data, error } = shape.safeParse(value);
  if (!error) return data;
  const [{ path = [], message = '' } = {}] = error.issues;
  throw new AisError(`${path.join('.')} is not as the service sends it (${message}); download it again`);
}
