import { UsageError } from '../../../support/errors.ts';
import { endOfDay } from '../../../support/time.ts';

/** A command-line flag. Its name is its key in the command's `flags`, in kebab case. */
export interface Flag<T = unknown> {
  readonly description: string;
  /** Stands for the value in help text. A toggle has none. */
  readonly placeholder?: string;
  /** Throws an `Error` that says what was expected. */
  readonly parse: (text: string) => NonNullable<T>;
  readonly default: T;
  /** Another name for it. */
  readonly alias?: string;
  /** For a flag that may be repeated: its value after one more. */
  combine?(earlier: NonNullable<T>, given: NonNullable<T>): NonNullable<T>;
  /** A variable that gives it when the command line does not. */
  readonly env?: string;
  /** The config key that it overrides. The command then reads the config rather than the flag. */
  readonly setting?: string;
}

export type Flags = Readonly<Record<string, Flag>>;
export type FlagValues<F extends Flags> = { readonly [Name in keyof F]: F[Name]['default'] };
type Extras = Pick<Flag, 'alias' | 'env' | 'setting'>;

export const TOGGLE_VALUE = /^(0|1|true|false)$/i;

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function expected(what: string): never {
  throw new Error(`Use ${what}.`);
}

/** A flag with a value, which is undefined when the flag is not given. */
export function valued<T extends {}>(
  placeholder: string,
  description: string,
  parse: (text: string) => T,
  extras: Extras = {},
): Flag<T | undefined> {
  return { placeholder, description, parse, default: undefined, ...extras };
}

export function withDefault<T extends {}>(flag: Flag<T | undefined>, fallback: NoInfer<T>): Flag<T> {
  return { ...flag, default: fallback };
}

/** Given bare, or with 0 or 1. */
export function toggle(description: string, extras?: Extras): Flag<boolean> {
  const parse = (text: string): boolean => (TOGGLE_VALUE.test(text) ? /1|true/i.test(text) : expected('0 or 1'));
  return { description, parse, default: false, ...extras };
}

export function text(placeholder: string, description: string, extras?: Extras): Flag<string | undefined> {
  return valued(placeholder, description, String, extras);
}

export function integer(placeholder: string, description: string, extras?: Extras): Flag<number | undefined> {
  const parse = (digits: string): number => (/^\d{1,9}$/.test(digits) ? Number(digits) : expected('a whole number'));
  return valued(placeholder, description, parse, extras);
}

export function positive(placeholder: string, description: string, extras?: Extras): Flag<number | undefined> {
  const parse = (digits: string): number => (/^[1-9]\d{0,8}$/.test(digits) ? Number(digits) : expected('1 or more'));
  return valued(placeholder, description, parse, extras);
}

export function numberWithin(
  least: number,
  most: number,
  placeholder: string,
  description: string,
): Flag<number | undefined> {
  const parse = (digits: string): number =>
    Number(digits || Number.NaN) >= least && Number(digits) <= most
      ? Number(digits)
      : expected(`a number from ${least} to ${most}`);
  return valued(placeholder, description, parse);
}

export function choice<const T extends string | number>(
  choices: readonly T[],
  description: string,
  extras?: Extras,
): Flag<T | undefined> {
  const parse = (given: string): T => choices.find((each) => String(each) === given) ?? expected(choices.join(', '));
  return valued(choices.join('|'), description, parse, extras);
}

/** The start of a day in UTC. */
export function date(description: string, extras?: Extras): Flag<Date | undefined> {
  const parse = (day: string): Date =>
    (/^\d{4}-\d\d-\d\d$/.test(day) && parseInstant(day)) || expected('a date such as 2026-05-19');
  return valued('YYYY-MM-DD', description, parse, extras);
}

/** ISO 8601; UTC when it has no offset. */
export function instant(description: string): Flag<Date | undefined> {
  return valued('TIME', description, (time) => parseInstant(time) ?? expected('a time such as 2026-05-19T09:00Z'));
}

/** Like `instant`, but a date alone stands for the end of its day. */
export function endInstant(description: string): Flag<Date | undefined> {
  const flag = instant(description);
  return { ...flag, parse: (time) => (time.includes(':') ? flag.parse(time) : endOfDay(flag.parse(time))) };
}

export function required<T>(value: T | undefined, key: string): T {
  if (value === undefined) throw new UsageError(`${flagName(key)} is missing; see --help.`);
  return value;
}

function parseInstant(iso: string): Date | undefined {
  const [, day, clock = '00:00', offset = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/.exec(iso) ?? [];
  const time = new Date(`${day}T${clock}${offset}`);
  // Date would take 30 February for 2 March.
  return day && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day) ? time : undefined;
}
