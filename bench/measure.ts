import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { sumBy } from 'es-toolkit/math/sumBy';
import { runCli } from '../jobs/cli/run.ts';
import { packageFile } from '../support/package.ts';
import { textTable } from '../support/text.ts';

export interface Benchmark {
  readonly name: string;
  /** Works in an empty folder, and returns its report. */
  run(folder: string): Promise<string>;
}

export interface Cost {
  readonly seconds: number;
  /** With that of the processes that it started and waited for. */
  readonly cpuSeconds: number;
  /** The peak resident memory of the Node process, without that of any process it starts. */
  readonly megabytes: number;
}

export const AIS = packageFile('build/jobs/cli/main.js');
const REPORT_PEAK = `import{isMainThread}from'node:worker_threads';
  if(isMainThread)process.on('exit',()=>console.error('\\npeak',process.resourceUsage().maxRSS))`;

/** Runs Node with the arguments, in a process of its own. */
export function measureNode(
  args: readonly string[],
  cwd: string,
  env: NodeJS.ProcessEnv = {},
): Promise<Cost & { stdout: string }> {
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`;
  return measureCommand([process.execPath, '--import', hook, ...args], cwd, env);
}

/** Its peak memory is known if it ends its standard error with "peak" and the kilobytes. */
export async function measureCommand(
  command: readonly string[],
  cwd: string,
  env: NodeJS.ProcessEnv = {},
): Promise<Cost & { stdout: string }> {
  const started = performance.now();
  const { PATH, HOME, JAVA_HOME } = process.env;
  const child = spawn('sh', ['-c', '"$@" && times >&2', 'sh', ...command], {
    cwd,
    env: { PATH, HOME, JAVA_HOME, ...env },
  });
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  if (code !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr.slice(-3000)}`);
  const kilobytes = Number([...stderr.matchAll(/^peak (\d+)$/gm)].at(-1)?.[1]);
  // The last line of `times` has the user and system time of the shell's children.
  const spent = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  const cpuSeconds = sumBy(spent, ([, minutes, seconds]) => 60 * Number(minutes) + Number(seconds));
  return { seconds: (performance.now() - started) / 1000, cpuSeconds, megabytes: kilobytes / 1024, stdout };
}

/** Runs a module's text, which can import the project's files and libraries. */
export function measureScript(code: string, args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Cost> {
  return measureNode(['--input-type=module', '--eval', code, ...args], packageFile('.'), env);
}

/** Runs a command in this process, to prepare for what is measured. */
export async function runHere(args: readonly string[], env: NodeJS.ProcessEnv, cli = runCli): Promise<void> {
  let output = '';
  const into = { write: (line: string): string => (output += line) };
  const code = await cli({ args, env, stdout: into, stderr: into, signal: new AbortController().signal });
  if (code !== 0) throw new Error(`ais ${args.join(' ')} failed:\n${output.slice(-3000)}`);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** Of a process that still runs. It is not a number outside Linux. */
export async function peakMegabytes(pid: number | undefined): Promise<number> {
  return Number(/VmHWM:\s*(\d+)/.exec(await readFile(`/proc/${pid}/status`, 'utf8').catch(() => ''))?.[1]) / 1024;
}

export async function queryNumber(sql: string, folder: string): Promise<number> {
  return Number((await measureNode([AIS, 'query', sql, '--format', 'csv'], folder)).stdout.split('\n')[1]);
}

/** Of steps that ran one after another. */
export function total(costs: readonly Cost[]): Cost {
  return {
    seconds: sumBy(costs, ({ seconds }) => seconds),
    cpuSeconds: sumBy(costs, ({ cpuSeconds }) => cpuSeconds),
    megabytes: Math.max(...costs.map(({ megabytes }) => megabytes)),
  };
}

export function medianCost(costs: readonly Cost[]): Cost {
  const middle = (measure: keyof Cost): number => median(costs.map((cost) => cost[measure]));
  return { seconds: middle('seconds'), cpuSeconds: middle('cpuSeconds'), megabytes: middle('megabytes') };
}

export type Comparison = readonly [name: string, own: Cost, other: Cost];

/** Each cost, and its ratio to that of `other`. */
export function comparisonTable(rows: readonly Comparison[], other: string): string {
  const cells = rows.map(([name, own, theirs]) => [
    name,
    ...(['cpuSeconds', 'seconds', 'megabytes'] as const).flatMap((measure) => [
      own[measure].toFixed(measure === 'megabytes' ? 0 : 1),
      (own[measure] / theirs[measure]).toFixed(2),
    ]),
  ]);
  return textTable(['step', ...['CPU s', 'wall s', 'peak MB'].flatMap((measure) => [measure, `x ${other}`])], cells);
}

/** A file or folder of real measurements, which are not part of the project; nothing when it is absent. */
export function realData(path: string): string | undefined {
  const full = resolve(process.env.AIS_TEST_DATA ?? '../shared', 'data', path);
  return existsSync(full) ? full : undefined;
}

export async function inTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'ais-bench-'));
  return use(folder).finally(() => rm(folder, { recursive: true, force: true }));
}
