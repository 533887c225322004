import { type Examples, type Matrix, mean, pickRows, rowCount } from '../matrix.ts';
import { type Scaling, scaledRows, scalingOf } from '../network/network.ts';
import type { NetworkExamples } from '../network/train.ts';
import { seededRandom } from '../random.ts';
import { type CurveInputs, LATEST, LEVEL, type Link, type Pairs } from './ensemble.ts';
import { withoutGroups } from './outages.ts';
import type { CurveTask } from './task.ts';

/** The share of training rows that lose each optional source, so that the model can do without it. */
const OUTAGE_SHARE = 0.1;
const BLOCK_STEPS = 14 * 24;
const LEAST_BLOCKS = 2;

/** What each fold's members learn from. A fold learns neither from the rows that it holds out nor from outcomes among them. */
export class TrainingData {
  readonly link: Link;
  readonly leadCount: number;
  readonly scaling: Scaling;
  private readonly ofEveryNetwork: Omit<NetworkExamples, 'lossWeights' | 'rows'>;
  private readonly task: CurveTask;
  private readonly inputs: CurveInputs;
  private readonly targets: Float32Array;
  private readonly rowWeights: Float32Array;
  /** For each step from the first row's time on. */
  private readonly foldAt: Uint8Array;

  constructor(task: CurveTask) {
    const { times, inputs, outcomes, settings } = task;
    const random = seededRandom(task.seed);
    const outages = task.optionalSources.map((group) => ({
      ...group,
      isOut: times.map(() => random() < OUTAGE_SHARE),
    }));
    const foldOf = foldsOver(times[0]!, times.at(-1)!, settings.folds);
    this.task = task;
    this.leadCount = outcomes.length / times.length;
    ({ link: this.link, targets: this.targets } = linkedTargets(inputs.base, outcomes, task.logOffset));
    this.inputs = withoutGroups(inputs, outages);
    this.rowWeights = levelWeights(inputs.base, settings.levelPower);
    this.scaling = scalingOf(this.inputs.base, task.networkInputs);
    this.ofEveryNetwork = {
      inputs: scaledRows(this.inputs.base, this.scaling),
      targets: this.targets.map((target) => target || 0),
      inputCount: this.scaling.inputs.length + 1,
      outputCount: this.leadCount,
    };
    this.foldAt = Uint8Array.from({ length: times.at(-1)! - times[0]! + this.leadCount + 1 }, (_, step) =>
      foldOf(times[0]! + step),
    );
  }

  heldOutRows(fold: number): number[] {
    return [...this.task.times.keys()].filter((row) => this.foldOf(row) === fold);
  }

  forNetwork(fold: number): NetworkExamples {
    const rows = [...this.task.times.keys()].filter((row) => this.foldOf(row) !== fold);
    return { ...this.ofEveryNetwork, lossWeights: this.lossWeights(fold), rows };
  }

  forForest(fold: number): Examples {
    const pairs = this.drawPairs(fold);
    const base = this.task.forestInputs.map((input) => this.inputs.base[input]!);
    return {
      inputs: [...pickRows(base, pairs.rows), ...this.inputs.ofLeads(pairs)],
      target: Float64Array.from(
        pairs.rows,
        (row, pair) => this.targets[row * this.leadCount + pairs.leads[pair]! - 1]!,
      ),
    };
  }

  private foldOf(row: number, lead = 0): number {
    const { times } = this.task;
    return this.foldAt[times[row]! - times[0]! + lead]!;
  }

  private lossWeights(fold: number): Float32Array {
    const { leadCount, targets } = this;
    const weights = new Float32Array(targets.length);
    for (let row = 0; row < this.rowWeights.length; row++) {
      if (this.foldOf(row) === fold) continue;
      for (let lead = 1; lead <= leadCount; lead++) {
        const index = row * leadCount + lead - 1;
        if (this.foldOf(row, lead) !== fold && !Number.isNaN(targets[index])) weights[index] = this.rowWeights[row]!;
      }
    }
    return weights;
  }

  /** Draws pairs as often as their weights say, so that the forest needs no weights. Near leads differ most, and come most. */
  private drawPairs(fold: number): Pairs {
    const { leadCount } = this;
    const { times, settings, seed } = this.task;
    const random = seededRandom(seed + fold + 1);
    const nearness = Array.from({ length: leadCount }, (_, lead) => 1 / Math.sqrt(lead + 1));
    const chances = this.lossWeights(fold);
    let total = 0;
    for (let index = 0; index < chances.length; index++) {
      chances[index]! *= nearness[index % leadCount]!;
      total += chances[index]!;
    }
    const factor = Math.min(settings.mostPairs, settings.leadsPerRow * times.length) / total;
    const drawn: number[] = [];
    for (let index = 0; index < chances.length; index++) if (random() < factor * chances[index]!) drawn.push(index);
    return {
      rows: Uint32Array.from(drawn, (index) => index / leadCount),
      leads: Uint32Array.from(drawn, (index) => (index % leadCount) + 1),
    };
  }
}

function levelWeights(base: Matrix, power: number): Float32Array {
  const weights = base[LEVEL]!.map((level) => Math.exp(power * level));
  const usual = mean(weights);
  return weights.map((weight) => weight / usual);
}

/**
 * Deals times into folds, in blocks that run through all seasons: errors from one stretch of months alone give
 * intervals that are too wide or too narrow for the rest of the year. The blocks count back from the last time.
 */
function foldsOver(first: number, last: number, folds: number): (time: number) => number {
  const block = Math.min(BLOCK_STEPS, Math.ceil((last - first + 1) / (LEAST_BLOCKS * folds)));
  return (time) => Math.floor(Math.max(0, last - time) / block) % folds;
}

/** What the members learn, row by row with a column for each lead. NaN where the outcome is not known. */
function linkedTargets(base: Matrix, outcomes: Float32Array, logOffset: number): { link: Link; targets: Float32Array } {
  const rows = rowCount(base);
  const leadCount = outcomes.length / rows;
  const level = base[LEVEL]!;
  const latest = base[LATEST]!;
  const targets = outcomes.map((value, index) => Math.log(value + logOffset) - level[Math.floor(index / leadCount)]!);
  const persistence: number[] = [];
  const deviations: number[] = [];
  for (let lead = 0; lead < leadCount; lead++) {
    let [count, xx, xy, yy] = [0, 0, 0, 0];
    for (let row = 0; row < rows; row++) {
      const y = targets[row * leadCount + lead]!;
      if (Number.isNaN(y)) continue;
      count++;
      xx += latest[row]! ** 2;
      xy += latest[row]! * y;
      yy += y * y;
    }
    const slope = xy / xx || 0;
    const deviation = Math.max(1e-4, Math.sqrt((yy - slope * xy) / count) || 0);
    for (let row = 0; row < rows; row++) {
      const index = row * leadCount + lead;
      targets[index] = (targets[index]! - slope * latest[row]!) / deviation;
    }
    persistence.push(slope);
    deviations.push(deviation);
  }
  return { link: { logOffset, persistence, deviations }, targets };
}
