// The real LightGBM library through its C interface. Its trees become a `Forest` like our own.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import koffi from 'koffi';
import { AisError } from '../support/errors.ts';
import { DEFAULT_BOOSTING, type ForestTrainer } from './boosting/train.ts';
import { type DumpedModel, forestFromDump } from './lightgbm-dump.ts';
import { rowCount } from './matrix.ts';

const FILE =
  { darwin: 'lib_lightgbm.dylib', win32: 'lib_lightgbm.dll' }[process.platform as string] ?? 'lib_lightgbm.so';
const FLOAT32 = 0;
const COLUMN_MAJOR = 0;

/** The path of a library that loads: the given one, else that of Python's package, else the system's. */
export function findLightGbm(given?: string): string {
  const path = given ?? inPythonPackage() ?? FILE;
  try {
    koffi.load(path).func('const char *LGBM_GetLastError()');
    return path;
  } catch {
    throw new AisError(
      `The LightGBM library could not be loaded from ${path}; install it with "pip install lightgbm", or set LIGHTGBM_LIBRARY to its ${FILE}, or leave out --model-type.`,
    );
  }
}

function inPythonPackage(): string | undefined {
  const script = "import importlib.util as u; print(u.find_spec('lightgbm').submodule_search_locations[0])";
  const { stdout } = spawnSync('python3', ['-c', script], { encoding: 'utf8' });
  const path = stdout && join(stdout.trim(), 'lib', FILE);
  return path && existsSync(path) ? path : undefined;
}

export function lightGbmTrainer(path: string): ForestTrainer {
  const library = koffi.load(path);
  const lastError = library.func('const char *LGBM_GetLastError()');
  const bind = (signature: string): ((...args: unknown[]) => void) => {
    const call = library.func(`int LGBM_${signature}`);
    return (...args) => {
      if (call(...args) !== 0) throw new AisError(`LightGBM failed: ${lastError()}`);
    };
  };
  const createDataset = bind('DatasetCreateFromMat(void *, int, int, int, int, const char *, void *, _Out_ void **)');
  const setField = bind('DatasetSetField(void *, const char *, void *, int, int)');
  const freeDataset = bind('DatasetFree(void *)');
  const createBooster = bind('BoosterCreate(void *, const char *, _Out_ void **)');
  const addTree = bind('BoosterUpdateOneIter(void *, void *)');
  const dump = bind('BoosterDumpModel(void *, int, int, int, int64_t, void *, void *)');
  const freeBooster = bind('BoosterFree(void *)');

  return ({ inputs, target }, given) => {
    const settings = { ...DEFAULT_BOOSTING, ...given };
    const loss = Number.isFinite(settings.huberDelta)
      ? `huber metric=huber alpha=${settings.huberDelta}`
      : 'l2 metric=l2';
    const parameters = `objective=${loss} verbosity=-1 num_threads=1 deterministic=true force_col_wise=true
      seed=${settings.seed} learning_rate=${settings.learningRate} num_leaves=${settings.maxLeaves}
      min_data_in_leaf=${settings.minLeafRows} lambda_l2=${settings.l2} feature_fraction=${settings.columnShare}
      bagging_fraction=${settings.rowShare} bagging_freq=1`.replace(/\s+/g, ' ');
    const rows = rowCount(inputs);
    const data = new Float32Array(rows * inputs.length);
    for (const [column, values] of inputs.entries()) data.set(values, column * rows);
    const dataset = [null];
    const booster = [null];
    createDataset(data, FLOAT32, rows, inputs.length, COLUMN_MAJOR, parameters, null, dataset);
    try {
      setField(dataset[0], 'label', new Float32Array(target), rows, FLOAT32);
      createBooster(dataset[0], parameters, booster);
      const trees = Math.max(1, settings.trees);
      const isFinished = new Int32Array(1);
      for (let tree = 0; tree < trees; tree++) addTree(booster[0], isFinished);
      // Called with too small a buffer, it says how large a one it needs.
      const length = new BigInt64Array(1);
      let json = Buffer.alloc(4096 * settings.maxLeaves * Math.ceil(trees / 4));
      dump(booster[0], 0, trees, 0, json.length, length, json);
      if (length[0]! > json.length) {
        json = Buffer.alloc(Number(length[0]));
        dump(booster[0], 0, trees, 0, json.length, length, json);
      }
      return forestFromDump(JSON.parse(json.toString('utf8', 0, Number(length[0]) - 1)) as DumpedModel);
    } finally {
      if (booster[0]) freeBooster(booster[0]);
      freeDataset(dataset[0]);
    }
  };
}
