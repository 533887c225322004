import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder that all the workers of one run see. */
export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), 'ais-test-shared-'));
  project.provide('sharedFolder', folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
