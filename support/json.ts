import { AisError, messageOf } from './errors.ts';

const MAX_LEVELS = 64;

function isTooDeep(value: unknown, levelsLeft: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levelsLeft === 0 || Object.values(value).some((each) => isTooDeep(each, levelsLeft - 1));
}

/** JSON from a user's file. */
export function parseJson(text: string): unknown {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new AisError(
      `it is not valid JSON (${messageOf(error).replace(/\s+/g, ' ').slice(0, 120)}); fix it or download it again`,
    );
  }
  if (isTooDeep(json, MAX_LEVELS)) throw new AisError(`it nests over ${MAX_LEVELS} levels deep; check the path`);
  return json;
}
