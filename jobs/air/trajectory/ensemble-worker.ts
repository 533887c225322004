import { parentPort, workerData } from 'node:worker_threads';
import { BadFile } from '../../framework/files/bad-file.ts';
import { runEnsembles } from './ensembles.ts';

try {
  parentPort?.postMessage(runEnsembles(workerData));
} catch (error) {
  // An error loses its class between threads.
  if (!(error instanceof BadFile)) throw error;
  parentPort?.postMessage(error.message);
}
