import { createRequire } from 'node:module';

/** `import` would first scan each of the package's 180 files for its exports, which doubles the time that it takes. */
export const duckdb: typeof import('@duckdb/node-api') = createRequire(import.meta.url)('@duckdb/node-api');
