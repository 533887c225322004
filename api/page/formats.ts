import { riskOf } from '../../tables/predictions.ts';
import type { Words } from './words.ts';

/** The words of one language, with its numbers and one city's clock. */
export interface Formatter extends Words {
  whole(value: number): string;
  percent(share: number): string;
  hour(time: Date): string;
  day(time: Date): string;
  ago(minutes: number): string;
}

export function formatterFor(words: Words, timeZone: string): Formatter {
  const { locale } = words;
  const percent = new Intl.NumberFormat(locale, { style: 'percent' }).format;
  const relative = new Intl.RelativeTimeFormat(locale);
  return {
    ...words,
    // Rounding 34.6 up would show 35 beside "low risk".
    whole: (pm25) =>
      (riskOf(Math.round(pm25)) === riskOf(pm25) ? Math.round(pm25) : Math.floor(pm25)).toLocaleString(locale),
    percent(share) {
      if (share < 0.01) return `<${percent(0.01)}`;
      return share > 0.99 && share < 1 ? `>${percent(0.99)}` : percent(share);
    },
    hour: new Intl.DateTimeFormat(locale, {
      timeZone,
      weekday: 'short',
      day: 'numeric',
      month: 'short',
      hour: '2-digit',
      minute: '2-digit',
    }).format,
    day: new Intl.DateTimeFormat(locale, { timeZone, weekday: 'short' }).format,
    ago: (minutes) =>
      minutes < 48 * 60
        ? relative.format(-Math.floor(minutes / 60), 'hour')
        : relative.format(-Math.floor(minutes / 1440), 'day'),
  };
}
