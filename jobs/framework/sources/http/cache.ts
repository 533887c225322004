import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { once } from '../../../../support/collections.ts';
import { sha256 } from '../../../../support/hash.ts';
import { HOUR_MS } from '../../../../support/time.ts';

const ENTRY = /^reply-[0-9a-f]{64}\.json$/;

/** Replies by address, for an hour. It only saves calls, so an entry that cannot be read or written is none. */
export class ReplyCache {
  private readonly folder: string;

  constructor(folder = join(homedir(), '.cache', 'ais')) {
    this.folder = folder;
  }

  async read(url: string): Promise<unknown> {
    try {
      return (await this.isFresh(this.pathOf(url))) ? JSON.parse(await readFile(this.pathOf(url), 'utf8')) : undefined;
    } catch {
      return undefined;
    }
  }

  async write(url: string, body: unknown): Promise<void> {
    await this.prepare()
      .then(() => writeFile(this.pathOf(url), JSON.stringify(body)))
      .catch(() => {});
  }

  private readonly prepare = once(async () => {
    await mkdir(this.folder, { recursive: true });
    for (const name of (await readdir(this.folder)).filter((each) => ENTRY.test(each))) {
      if (!(await this.isFresh(join(this.folder, name)))) await rm(join(this.folder, name), { force: true });
    }
  });

  private async isFresh(path: string): Promise<boolean> {
    return Date.now() - (await stat(path)).mtimeMs < HOUR_MS;
  }

  private pathOf(url: string): string {
    return join(this.folder, `reply-${sha256(url)}.json`);
  }
}
