import { z } from 'zod';
import { startOfHour } from '../../../../support/time.ts';
import type { Hour } from './variables.ts';

/** Seconds since 1970, or a local time. Tools that save a reply again put a space in it, and add seconds. */
const stampSchema = z.union([
  z.number().min(0).max(5e9),
  z
    .string()
    .transform((text) => text.trim().replace(' ', 'T'))
    .pipe(z.iso.datetime({ local: true })),
]);

export const replySchema = z.object({
  latitude: z.number(),
  longitude: z.number(),
  utc_offset_seconds: z.number().min(-86_400).max(86_400),
  current: z.object({ time: stampSchema }).optional(),
  hourly_units: z.record(z.string(), z.string()),
  hourly: z
    .object({ time: z.array(stampSchema) })
    .catchall(z.array(z.number().nullable()))
    .refine(
      (columns) => Object.values(columns).every(({ length }) => length === columns.time.length),
      'its columns differ in length',
    ),
});

export type Reply = z.infer<typeof replySchema>;

/** One offset holds for the whole of a reply, across changes of the clocks too. */
export function instantOf(stamp: number | string, { utc_offset_seconds }: Reply): Date {
  return new Date(
    typeof stamp === 'number' ? stamp * 1000 : Date.parse(`${stamp.replace(/Z$/, '')}Z`) - utc_offset_seconds * 1000,
  );
}

/** The reply's variables that end in `suffix`, without it. */
export function hoursOf(reply: Reply, suffix = ''): { units: Map<string, string>; hours: Hour[] } {
  const units = Object.entries(reply.hourly_units).flatMap(([name, unit]): [string, string][] =>
    name.endsWith(suffix) ? [[name.slice(0, name.length - suffix.length), unit]] : [],
  );
  const hours = reply.hourly.time.map((stamp, index) => ({
    time: startOfHour(instantOf(stamp, reply)),
    value: (variable: string) => reply.hourly[variable + suffix]?.[index] ?? null,
  }));
  return { units: new Map(units), hours };
}
