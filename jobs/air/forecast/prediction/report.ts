import type { Row } from '../../../../lakehouse/table-definition.ts';
import { count, textTable } from '../../../../support/text.ts';
import { isoSeconds } from '../../../../support/time.ts';
import { HORIZONS } from '../../../../tables/horizons.ts';
import type { Baseline, predictions } from '../../../../tables/predictions.ts';
import { kindNote } from '../../../framework/models/data-kind.ts';
import { BASELINE_TITLES } from '../model/evaluate.ts';
import { SCORE_HEADER, type Scores, scoreCells } from '../training/metrics.ts';
import type { Point } from './rows.ts';

/** The forecast, beside the error of each model that `runs` has. */
export function describeForecast(
  forecast: Row<typeof predictions>,
  curve: readonly Point[],
  runs: readonly Scores[],
): string {
  const rows = HORIZONS.map((horizon) => {
    const run = runs.find(
      (each) => each.horizon_hour === horizon && each.model_version === forecast[`model_version_${horizon}h`],
    );
    const risk = forecast[`risk_${horizon}h`].replace('_', ' ');
    const interval = [forecast[`pm25_${horizon}h_lower`], forecast[`pm25_${horizon}h_upper`]].map((end) =>
      end?.toFixed(0),
    );
    return [
      `${horizon} h`,
      forecast[`pm25_${horizon}h`].toFixed(1),
      interval.join(' to '),
      risk,
      ...(run && !forecast.baseline ? scoreCells(run) : []),
    ];
  });
  const title = `PM2.5 in ${forecast.location_name}${kindNote(forecast.data_kind)}: ${forecast.pm25_now?.toFixed(1)} µg/m³ at ${isoSeconds(forecast.base_hour)}`;
  const alerts = curve.filter(({ alert }) => alert);
  const notes = [
    ...(forecast.baseline
      ? [`This forecast is ${BASELINE_TITLES[forecast.baseline as Baseline]}, and not a trained model's.`]
      : []),
    ...(forecast.doubted_hour
      ? [
          `A reading of ${forecast.doubted_pm25} µg/m³ at ${isoSeconds(forecast.doubted_hour)} is doubted and left out. If it is real, this forecast is too low.`,
        ]
      : []),
    ...(forecast.outside_training_range
      ? ['The air is outside what the model trained on, so this forecast is less sure.']
      : []),
    ...alerts
      .slice(0, 1)
      .map(
        (first) =>
          `Alert: ${first.alert_pm25} µg/m³ may be reached in ${count(alerts.length, 'hour')}, the first in ${first.horizon_hour} h.`,
      ),
  ];
  return [title, textTable(['in', 'µg/m³', '80% interval', 'risk', ...SCORE_HEADER], rows), ...notes].join('\n');
}
