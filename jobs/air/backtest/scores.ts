import { criticalSuccessIndex, hitRate } from '../../../ml/alarm.ts';
import type { Errors } from '../../../ml/metrics.ts';
import { percent, textTable } from '../../../support/text.ts';
import { BASELINE_TITLES, type Evaluation, type Sample } from '../forecast/model/evaluate.ts';
import type { Forecast } from '../forecast/model/model.ts';

export interface ScoreTable {
  readonly caption: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

const errorCells = ({ mae, rmse, bias }: Errors): string[] => [mae, rmse, bias].map((error) => error.toFixed(2));
const rate = (share: number | null): string => (share === null ? '' : percent(share));

export function scoreTables(outcomes: readonly Outcome[]): ScoreTable[] {
  const errors = outcomes.flatMap(({ horizon, scores }) => [
    [`${horizon} h`, 'AIS', String(scores.hours), ...errorCells(scores), '', percent(scores.coverage)],
    ...Object.entries(scores.baselines).map(([name, baseline]) => {
      const title = BASELINE_TITLES[name as keyof typeof BASELINE_TITLES];
      return [`${horizon} h`, title, String(baseline.hours), ...errorCells(baseline), percent(baseline.skill), ''];
    }),
  ]);
  const detection = outcomes.flatMap(({ horizon, scores }) =>
    Object.entries(scores.detection).map(([threshold, { events, hit_rate, false_alarm_rate, false_alarm_ratio }]) => [
      `${horizon} h`,
      threshold,
      String(events),
      ...[hit_rate, false_alarm_rate, false_alarm_ratio].map(rate),
    ]),
  );
  const alerts = outcomes.flatMap(({ horizon, scores }) =>
    (['model', 'persistence'] as const).map((who) => {
      const counts = scores.alerts[who];
      const cells = [counts.hits, counts.misses, counts.false_alarms].map(String);
      return [
        `${horizon} h`,
        who === 'model' ? 'AIS' : who,
        ...cells,
        rate(hitRate(counts)),
        criticalSuccessIndex(counts)?.toFixed(2) ?? '',
      ];
    }),
  );
  return [
    {
      caption: "Skill is the share of a baseline's MAE that AIS removes. Coverage is that of the 80% interval.",
      header: ['horizon', 'forecast', 'hours', 'MAE', 'RMSE', 'bias', 'skill', 'coverage'],
      rows: errors,
    },
    {
      caption: `Alerts of ${outcomes[0]?.scores.alerts.level} µg/m³. The critical success index is hits over hits, misses and false alarms.`,
      header: ['horizon', 'alerts', 'hits', 'misses', 'false alarms', 'hit rate', 'critical success index'],
      rows: alerts,
    },
    {
      caption:
        'Of the single number. The false-alarm rate is a share of the hours under the threshold; the ratio is a share of the alarms.',
      header: ['horizon', 'threshold', 'hours over it', 'hit rate', 'false-alarm rate', 'false-alarm ratio'],
      rows: detection,
    },
  ];
}

export function scoreText(tables: readonly ScoreTable[]): string {
  return tables.map(({ caption, header, rows }) => `${textTable(header, rows)}\n${caption}`).join('\n\n');
}

export interface Outcome {
  readonly horizon: number;
  readonly sample: Sample;
  readonly forecasts: readonly Forecast[];
  readonly scores: Evaluation;
}
