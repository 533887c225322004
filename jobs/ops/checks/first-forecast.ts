import { describeAge, minutesSince } from '../../../support/time.ts';
import { predictions } from '../../../tables/predictions.ts';
import { currentStep, STEPS } from '../../../tables/run-records.ts';
import { locationsWithoutForecast } from '../../air/cycle/turn.ts';
import { type Check, finding, skipped } from './check.ts';

/** Says which step a location without a forecast is at. */
export const firstForecast: Check = {
  async ofLocation(context, location) {
    const { config, warehouse } = context;
    const without = await locationsWithoutForecast({ ...context, config: { ...config, locations: [location] } });
    if (without.length === 0) return { status: 'success', message: 'there is a forecast' };
    const record = await currentStep(await warehouse.load(predictions), location.id);
    if (!record) return skipped('no scheduled step has started');
    const { step, status, started_ms, error } = record;
    const place = `step ${STEPS.indexOf(step) + 1} of ${STEPS.length}, ${step}`;
    const [state, remedy] = {
      running: [`started ${describeAge(minutesSince(new Date(started_ms)))} ago`, 'wait for it'],
      success: ['is done', 'wait for the next'],
      failed: ['failed', error],
    }[status];
    return finding(false, `the first forecast is at ${place}, which ${state}`, remedy ?? '', {
      step,
      step_status: status,
    });
  },
};
