import type { z } from 'zod';
import { AisError } from '../../../support/errors.ts';
import { parseJson } from '../../../support/json.ts';
import { checkRow } from '../bronze/check-row.ts';
import { orSetAside, SetAside } from '../bronze/set-aside.ts';
import type { JsonFile, JsonFormat, Reading } from './format.ts';
import type { FileContent, LeftOut } from './read-lines.ts';

/** A service's reply that someone saved. Its results count as its lines. */
export function readJson(
  text: string,
  formats: readonly JsonFormat[],
  file: Omit<JsonFile, 'parse'>,
): { format: JsonFormat; content: FileContent } {
  const json: object = Object(parseJson(text));
  const format = formats.find(({ recognise }) => recognise(json));
  if (!format) {
    throw new AisError(
      `it is JSON without hourly values of ${formats.map(({ title }) => title).join(', ')}; save a reply that has some`,
    );
  }
  const kept: Pick<Reading, 'rows'>[] = [];
  const setAside: LeftOut[] = [];
  for (const [index, { text: shown, read }] of format.read(json, { ...file, parse }).entries()) {
    const rows = orSetAside(() => {
      const found = read();
      for (const row of found) checkRow(row, file.location);
      return found;
    });
    const why = rows instanceof SetAside ? rows : new SetAside('missing', 'it has no value');
    if (rows instanceof SetAside || rows.length === 0)
      setAside.push({ line: { number: index + 1, text: shown, cells: [] }, why });
    else kept.push({ rows });
  }
  return { format, content: { kept, setAside, droppedValues: [] } };
}

function parse<T>(shape: z.ZodType<T>, value: unknown): T {
  const { data, error } = shape.safeParse(value);
  if (!error) return data;
  const [{ path = [], message = '' } = {}] = error.issues;
  throw new AisError(`${path.join('.')} is not as the service sends it (${message}); download it again`);
}
