import { arlFiles, era5Files, era5Surface } from '../../../tables/origin.ts';
import { s5pGrid, s5pSummaries } from '../../../tables/satellite.ts';
import { defineFileJob } from '../../framework/files/define.ts';

export const era5SurfaceJob = defineFileJob({
  name: 'era5-surface-silver',
  aliases: ['era5-surface-hanoi-silver'],
  summary: "ERA5's surface weather a city and hour",
  input: era5Files,
  output: era5Surface,
  tasks: async (context) => (await import('./era5/convert.ts')).surfaceTasks(context),
});

export const era5ArlJob = defineFileJob({
  name: 'era5-pressure-arl',
  summary: 'convert ERA5 pressure levels to ARL',
  input: era5Files,
  output: arlFiles,
  tasks: async (context) => (await import('./era5/convert.ts')).arlTasks(context),
});

export const s5pGridJob = defineFileJob({
  name: 's5p-grid-silver',
  summary: "every valid Sentinel-5P pixel in a city's region",
  input: s5pSummaries,
  output: s5pGrid,
  tasks: async (context) => (await import('./sentinel5p/grid.ts')).gridTasks(context),
});
