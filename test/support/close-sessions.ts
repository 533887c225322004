import { afterAll } from 'vitest';
import { closeIdleSessions } from './speed-up.ts';

afterAll(closeIdleSessions);
