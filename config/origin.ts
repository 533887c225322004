// Where the air came from: meteorology, trajectories and satellites.

import { z } from 'zod';
import { MAX_PATH_HOURS } from './constants.ts';
import { section } from './values.ts';

const list = (item: z.ZodNumber, values: number[], description: string): z.ZodDefault<z.ZodArray<z.ZodNumber>> =>
  z
    .array(item)
    .min(1)
    .max(40)
    .refine((all) => new Set(all).size === all.length, 'give each value once')
    .default(values)
    .describe(description);
const height = z.number().min(0).max(9000);
const offset = z.number().min(-5).max(5);
const clusters = z.int().min(1).max(30);

export const originShape = {
  era5: section({
    pressure_level_variables: z
      .array(z.string())
      .default([
        'u_component_of_wind',
        'v_component_of_wind',
        'vertical_velocity',
        'geopotential',
        'temperature',
        'specific_humidity',
      ])
      .describe('By their names in the Climate Data Store.'),
    pressure_levels: list(z.int().min(1).max(1000), [1000, 925, 850, 700, 600, 500, 400], 'In hPa.'),
    pressure_levels_time_utc: z
      .array(z.string().regex(/^([01]\d|2[0-3]):00$/, 'use an hour such as "06:00"'))
      .default(['00:00', '06:00', '12:00', '18:00'])
      .describe('No more than six hours apart.'),
    delay_hours: z
      .int()
      .min(0)
      .max(240)
      .default(144)
      .describe('How long after its time ERA5 counts as known: five days after the end of its day.'),
  }),
  hysplit: section({
    backward_hours: z.int().min(1).max(240).default(72).describe('How far back a parcel is followed.'),
    forward_hours: z.int().min(0).max(240).default(24).describe('How far ahead. With 0 there are no forward runs.'),
    backward_altitudes_m: list(height, [100, 500, 1000], 'Above the ground.'),
    forward_altitudes_m: list(height, [50, 200, 500], 'Above the ground.'),
    init_offsets_deg: section({
      lat: list(offset, [-0.2, 0, 0.2], 'Starting points north of the centre.'),
      lon: list(offset, [-0.2, 0, 0.2], 'And east of it.'),
    }),
    run_hours_utc: list(z.int().min(0).max(23), [0, 6, 12, 18], 'The scheduled runs. Features come from these alone.'),
    pm25_trigger_threshold: z
      .number()
      .nullable()
      .default(75)
      .describe('Other hours at or above this get backward runs too, for analysis. `null` adds none.'),
    met_delay_hours: z
      .int()
      .min(0)
      .max(240)
      .default(12)
      .describe('How long after its time GDAS, GFS or other meteorology counts as known.'),
    executable: z.string().optional().describe("The path of your own licensed `hyts_std`. Default: AIS's own model."),
    threads: z.int().min(1).optional().describe('Default: one a core.'),
    shards: z.int().min(1).max(100).default(1).describe('The pods of the Indexed Job `hysplit-run`.'),
  }),
  trajectory: section({
    anchor_hours: list(
      z.int().min(-240).max(0),
      [0, -6, -12, -24, -36, -48, -60, -72],
      'The ages at which paths are compared.',
    ),
    cluster_k_min: clusters.default(3).describe('The sweep logs the spread for each count from this'),
    cluster_k_max: clusters.default(10).describe('to this.'),
    cluster_k_default: clusters.default(6).describe('The count that is kept.'),
  }),
  sampling: section({
    path_window_start_h: z
      .int()
      .min(-MAX_PATH_HOURS)
      .max(0)
      .default(-72)
      .describe('Satellite pixels are sampled along a path from this age'),
    path_window_end_h: z.int().min(-MAX_PATH_HOURS).max(0).default(-24).describe('to this one.'),
    max_distance_deg: z
      .number()
      .positive()
      .max(2)
      .default(0.5)
      .describe('How far from the path the nearest pixel may lie.'),
  }),
};
