import type { InferenceSession, TensorConstructor } from 'onnxruntime-node';
import { type Matrix, rowCount, rowMajor } from '../matrix.ts';

/** Runs a model that takes matrices of float rows, in the order of its inputs, and gives one float a result. */
export type Predictor = (...inputs: readonly Matrix[]) => Promise<Float64Array>;

export async function withSession<T>(
  model: Uint8Array,
  use: (session: InferenceSession, Tensor: TensorConstructor) => Promise<T>,
  options: InferenceSession.SessionOptions = {},
): Promise<T> {
  // Unless this is set before it loads, the runtime reports its use to its maker.
  process.env.ORT_DISABLE_TELEMETRY = '1';
  const runtime = await import('onnxruntime-node');
  // The runtime would otherwise start a thread for each core of the host, whatever the container's limit.
  const session = await runtime.InferenceSession.create(model, {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    ...options,
  });
  try {
    return await use(session, runtime.Tensor);
  } finally {
    await session.release();
  }
}

/** Optimising a model's graph copies its forests, and gains nothing. */
const AS_STORED = { graphOptimizationLevel: 'disabled' } as const;

const kept = new WeakMap<Uint8Array, Predictor>();

/** Loading a forest takes as long as running it, so all that `work` predicts with this model shares one session. */
export function keepingLoaded<T>(model: Uint8Array, work: () => Promise<T>): Promise<T> {
  if (kept.has(model)) return work();
  return withPredictor(model, (predict) => {
    kept.set(model, predict);
    return work().finally(() => kept.delete(model));
  });
}

export function withPredictor<T>(model: Uint8Array, use: (predict: Predictor) => Promise<T>): Promise<T> {
  const loaded = kept.get(model);
  if (loaded) return use(loaded);
  return withSession(
    model,
    (session, Tensor) =>
      use(async (...inputs) => {
        if (inputs.some((matrix) => rowCount(matrix) === 0)) return new Float64Array();
        const feeds = inputs.map((matrix, index) => [
          session.inputNames[index],
          new Tensor('float32', rowMajor(matrix), [rowCount(matrix), matrix.length]),
        ]);
        const outputs = await session.run(Object.fromEntries(feeds));
        return new Float64Array(outputs[session.outputNames[0]!]!.data as Float32Array);
      }),
    AS_STORED,
  );
}

export function runOnnx(model: Uint8Array, inputs: Matrix): Promise<Float64Array> {
  return withPredictor(model, (predict) => predict(inputs));
}
