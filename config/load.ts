import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse as parseYaml } from 'yaml';
import type { z } from 'zod';
import { decodeText } from '../support/decode.ts';
import { codeOf, messageOf, UsageError } from '../support/errors.ts';
import { FEATURE_SET_NAMES } from './constants.ts';
import { ENVIRONMENT, VARIABLE_ALIASES } from './environment.ts';
import { configKeys } from './keys.ts';
import { currentLocation } from './plain.ts';
import { type Config, configSchema } from './schema.ts';
import { checkSparkCanWrite, qualified } from './storage.ts';
import { isRemote } from './values.ts';

const MAX_MEGABYTES = 4;

export type Environment = Readonly<Record<string, string | undefined>>;

/** A value for one config key, from outside the file. */
export interface Override {
  readonly path: string;
  readonly value: unknown;
  /** The flag or variable that gave it, for error messages. */
  readonly source: string;
}

export interface LoadOptions {
  /** @default AIS_CONFIG, HANOI_PIPELINE_CONFIG, or ais.yaml if it exists */
  readonly file?: string | undefined;
  /** @default process.env */
  readonly env?: Environment;
  /** These beat the environment, which beats the file. */
  readonly overrides?: readonly Override[];
}

export function loadConfig({ file, env = process.env, overrides = [] }: LoadOptions = {}): Config {
  const path = file || env.AIS_CONFIG || env.HANOI_PIPELINE_CONFIG || (existsSync('ais.yaml') ? 'ais.yaml' : undefined);
  const input = path ? readConfigFile(path) : {};
  const fromEnvironment = Object.entries(ENVIRONMENT).flatMap(([name, key]): Override[] => {
    const source = [name, VARIABLE_ALIASES[name]].find((each) => each && env[each]);
    return source ? [{ path: key, value: env[source], source }] : [];
  });
  // LOCATION_NAME names LOCATION_ID's city, not another one that a flag chooses.
  const elsewhere = overrides.some(({ path, value }) => path === 'location' && value !== (env.LOCATION_ID || value));
  const applied = [...fromEnvironment.filter(({ path }) => !(elsewhere && path === 'location_name')), ...overrides];
  for (const override of applied) set(input, override.path.split('.'), typed(override));
  const overrideOf = (key: string): Override | undefined => applied.findLast((override) => override.path === key);

  const config = parseConfig(input, (key) => overrideOf(key)?.source ?? path ?? 'the config');
  const precedence = (key: string): number =>
    [fromEnvironment, overrides].findLastIndex((layer) => layer.some((override) => override.path === key));
  alignFeatures(config.features, precedence('features.set') - precedence('features.version'));
  // A relative path in the file is relative to the file, so that commands agree wherever they are run.
  const anchored = (key: string, uri: string): string =>
    absoluteUri(uri, path && !overrideOf(key) ? dirname(path) : '.');
  const { warehouse, artifacts } = config.storage;
  config.storage.warehouse = anchored('storage.warehouse', warehouse);
  const { cache_dir: cache } = config.sources;
  if (cache) config.sources.cache_dir = anchored('sources.cache_dir', cache);
  const { backup_uri: backup } = config.maintenance;
  if (backup) config.maintenance.backup_uri = anchored('maintenance.backup_uri', backup);
  if (artifacts) config.storage.artifacts = anchored('storage.artifacts', artifacts);
  return config;
}

/**
 * A version that is a set's name chooses that set, so the two keys are one choice. A flag or a variable that gives one
 * of them beats a weaker source that gives the other.
 */
function alignFeatures(features: Config['features'], setPrecedence: number): void {
  const { set, version } = features;
  if (!set || !Object.values<unknown>(FEATURE_SET_NAMES).includes(version)) return;
  if (setPrecedence > 0) features.version = set;
  if (setPrecedence < 0) features.set = version;
}

/** Checks a config and fills in its defaults. */
export function parseConfig(input: unknown, sourceOf: (key: string) => string = () => 'the config'): Config {
  const { data: config, error } = configSchema.safeParse(input, { reportInput: true });
  if (error) throw new UsageError(`${error.issues.map((issue) => explain(issue, sourceOf)).join('; ')}.`);
  const { location_name: name } = config;
  const { storage } = config;
  if (config.local_engine === 'spark') checkSparkCanWrite(storage);
  storage.warehouse = qualified(storage.warehouse, storage);
  if (storage.artifacts) storage.artifacts = qualified(storage.artifacts, storage);
  const chosen = currentLocation(config);
  return { ...config, locations: config.locations.map((each) => (name && each === chosen ? { ...each, name } : each)) };
}

/** A local path made absolute, or a remote URI; neither ends in a slash. */
export function absoluteUri(uri: string, folder = '.'): string {
  if (isRemote(uri)) return uri.replace(/\/+$/, '');
  return resolve(folder, /^file:\//.test(uri) ? fileURLToPath(uri) : uri.replace(/^file:/, ''));
}

function readConfigFile(path: string): Record<string, unknown> {
  let content: unknown;
  try {
    if (statSync(path).size > MAX_MEGABYTES << 20) throw new Error(`it holds over ${MAX_MEGABYTES} MB; check the path`);
    // Text that was copied from a web page is indented with no-break spaces.
    content = parseYaml(decodeText(readFileSync(path)).replaceAll('\u00a0', ' '), { merge: true }) ?? {};
  } catch (error) {
    const [cause] = messageOf(error).split(/:?\n/);
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file; check --config and AIS_CONFIG' : cause;
    throw new UsageError(`Cannot read the config ${path}: ${reason}.`);
  }
  if (isSection(content)) return withoutEmptySections(content);
  throw new UsageError(`The config ${path} must be a YAML mapping, with keys such as "locations".`);
}

/** YAML reads a section whose keys are all commented out as null. */
function withoutEmptySections(section: Record<string, unknown>, prefix = ''): Record<string, unknown> {
  const entries = Object.entries(section).flatMap(([key, value]) => {
    const inner = `${prefix}${key}.`;
    if (value !== null && !isSection(value)) return [[key, value]];
    if (!configKeys().some(({ path }) => path.startsWith(inner))) return [[key, value]];
    return value === null ? [] : [[key, withoutEmptySections(value, inner)]];
  });
  return Object.fromEntries(entries);
}

function isSection(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function set(target: Record<string, unknown>, [key = '', ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) {
    target[key] = value;
    return;
  }
  target[key] ??= {};
  if (isSection(target[key])) set(target[key], rest, value);
}

/** Variables are text. Text that does not fit its key's type is passed on, for the schema to refuse. */
function typed({ path, value }: Override): unknown {
  if (typeof value !== 'string') return value;
  const type = configKeys().find((key) => key.path === path)?.type;
  if (type === 'number' && Number.isFinite(Number(value))) return Number(value);
  if (type === 'boolean' && /^(0|1|true|false)$/i.test(value)) return /1|true/i.test(value);
  return value;
}

function explain(issue: z.core.$ZodIssue, sourceOf: (key: string) => string): string {
  const key = issue.path.join('.');
  if (issue.code === 'unrecognized_keys') {
    // Without a space after the colon, YAML takes an address for part of its key.
    const names = issue.keys.map((name) => `"${key ? `${key}.` : ''}${name.replace(/:.+/, ':...')}"`).join(', ');
    return `Unknown key ${names} in ${sourceOf(key)}: check its spelling against docs/config.md`;
  }
  if (issue.code === 'invalid_type' && issue.input === undefined)
    return `"${key}" is missing in ${sourceOf(key)}: add it`;
  if (issue.code === 'invalid_type' && issue.expected === 'number' && /^-?[\d.]+$/.test(String(issue.input)))
    return `"${key}" is text in ${sourceOf(key)}: write it as a number, without quotes`;
  // An address may hold a token.
  const mayBeSecret = ['alerts', 'alerts.webhook_url'].includes(key) || /token=|@/.test(String(issue.input));
  const shown = typeof issue.input === 'object' || mayBeSecret ? '' : ` (${JSON.stringify(issue.input)})`;
  return `Wrong value for "${key}"${shown} in ${sourceOf(key)}: ${issue.message.replace(/^Invalid \w+: /, '')}`;
}
