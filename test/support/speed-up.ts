// What commands that run inside a test's process leave out, to be quick. Those in a process of their own, and the
// service tests, run the product as it is.

import { open } from 'node:fs/promises';
import { beforeAll } from 'vitest';
import { SETTINGS } from '../../jobs/air/forecast/training/recipe.ts';
import { DuckDbSession } from '../../lakehouse/engines/duckdb/session.ts';

const SMALL_RECIPE = {
  folds: 2,
  network: { ...SETTINGS.network, hidden: 32, batchRows: 64, leastSteps: 100, learningRate: 0.005, epochs: 4 },
  forest: { ...SETTINGS.forest, trees: 30, learningRate: 0.2, minLeafRows: 40 },
};

const FULL_RECIPE = { ...SETTINGS };

/** For a file whose subject is accuracy. */
export function useFullRecipe() {
  beforeAll(() => {
    Object.assign(SETTINGS, FULL_RECIPE);
    return () => Object.assign(SETTINGS, SMALL_RECIPE);
  });
}

/** Only a power cut would show the difference. */
async function skipDiskFlushes() {
  const handle = await open(process.execPath);
  Object.getPrototypeOf(handle).sync = async () => {};
  await handle.close();
}

/** Returns the sessions that are waiting for a command. */
function reuseDuckDbSessions() {
  const { open } = DuckDbSession;
  const idle = [];
  DuckDbSession.open = async (megabytes) => {
    if (megabytes) return open(megabytes);
    if (idle.length > 0) return idle.pop();
    const session = await open();
    await session.run('SET threads = 1');
    session.close = async () => void idle.push(session);
    // `ais query` starts with this, and then locks its session for good.
    session.takeAllMemory = () => {
      delete session.close;
      return DuckDbSession.prototype.takeAllMemory.call(session);
    };
    return session;
  };
  return idle;
}

await skipDiskFlushes();
Object.assign(SETTINGS, SMALL_RECIPE);
const idleSessions = reuseDuckDbSessions();

export async function closeIdleSessions() {
  for (const session of idleSessions.splice(0)) await DuckDbSession.prototype.close.call(session);
}
