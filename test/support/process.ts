import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

export const bin = resolve('build/jobs/cli/main.js');

/** The compiled command, or an installed `command`, in a process of its own, which ends with the test. */
export function startAis(args, { cwd, env = {}, node = [], command } = {}) {
  const { PATH, HOME, JAVA_HOME } = process.env;
  const [file, ...before] = command ? [command] : [process.execPath, ...node, bin];
  const child = spawn(file, [...before, ...args], { cwd, env: { PATH, HOME, JAVA_HOME, ...env } });
  const started = { child, stdout: '', stderr: '', logs: [] };
  child.stdout.on('data', (chunk) => {
    started.stdout += chunk;
  });
  const lines = createInterface(child.stderr).on('line', (line) => {
    started.stderr += `${line}\n`;
    if (line.startsWith('{"time"')) started.logs.push(JSON.parse(line));
  });
  started.exited = once(child, 'close').then(([code]) => code);
  started.logged = async (event) => {
    const died = started.exited.then(() => 'died');
    while (!started.logs.some((log) => log.event === event)) {
      if ((await Promise.race([once(lines, 'line'), died])) === 'died') throw new Error(started.stderr);
    }
    return started.logs.find((log) => log.event === event);
  };
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await started.exited;
  });
  return started;
}
