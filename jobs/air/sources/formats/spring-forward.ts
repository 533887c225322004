import { HOUR_MS } from '../../../../support/time.ts';
import { readable } from '../../../framework/bronze/set-aside.ts';
import type { Line } from '../../../framework/import/csv/sheet.ts';
import type { Stamp } from '../../../framework/import/csv/stamps.ts';

/**
 * On the Sunday when US clocks go forward, the embassies' files of every country run 01:00, 03:00, 03:00. The first is
 * 02:00. The reader that this returns must be given every line, in order.
 */
export function withSpringForwardFix(stampOf: (line: Line) => Stamp): (line: Line, next: Line | undefined) => Stamp {
  let previous = Number.NaN;
  return (line, next) => {
    const stamp = stampOf(line);
    const before = previous;
    previous = stamp.wallTime;
    const time = new Date(stamp.wallTime);
    const isTheSunday = time.getUTCMonth() === 2 && time.getUTCDay() === 0 && Math.ceil(time.getUTCDate() / 7) === 2;
    if (!isTheSunday || time.getUTCHours() !== 3 || !next || next.text === line.text) return stamp;
    const twoOClock = stamp.wallTime - HOUR_MS;
    const isRepeated = readable([next], stampOf)[0]?.wallTime === stamp.wallTime;
    return isRepeated && before !== twoOClock ? { ...stamp, wallTime: twoOClock } : stamp;
  };
}
