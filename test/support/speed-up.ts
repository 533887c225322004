// What commands that run inside a test's process leave out, to be quick. Those in a process of their own, and the
// service tests, run the product as it is.

import { open } from 'node:fs/promises';
import { beforeAll } from 'vitest';
import { TREES } from '../../jobs/air/forecast/recipe.ts';
import { DuckDbSession } from '../../lakehouse/engines/duckdb/session.ts';

const SMALL_RECIPE = { trees: 50, learningRate: 0.1 };

const FULL_RECIPE = { ...TREES };

/** For a file whose subject is accuracy. */
export function useFullRecipe() {
  beforeAll(() => {
    Object.assign(TREES, FULL_RECIPE);
    return () => Object.assign(TREES, SMALL_RECIPE);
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
Object.assign(TREES, SMALL_RECIPE);
const idleSessions = reuseDuckDbSessions();

export async function closeIdleSessions() {
  for (const session of idleSessions.splice(0)) await DuckDbSession.prototype.close.call(session);
}
