// Meteorology and trajectories. The tables keep HYSPLIT's name whichever model made the run.

import { defineTable } from '../lakehouse/table-definition.ts';
import { byHour, lineage, processed } from './shapes.ts';

/** A file that is kept in the warehouse's `raw` folder. `checksum` is its SHA-256. */
export const fileColumns = {
  location_id: 'string',
  checksum: 'string',
  file_name: 'string',
  file_path: 'string',
  file_size: 'long',
  first_time: 'timestamp',
  last_time: 'timestamp',
  source: 'string',
  data_kind: 'string',
  run_id: 'string?',
  ingested_at: 'timestamp',
} as const;
export const byFile = {
  key: ['location_id', 'checksum', 'first_time'],
  time: 'first_time',
  lineage: ['run_id', 'ingested_at'],
} as const;

const byStart = { time: 'init_time', partitionBy: [{ monthOf: 'init_time' }], lineage } as const;
const monthColumns = { year: 'int', month: 'int' } as const;

export const era5Files = defineTable({
  name: 'weather.era5_files_bronze',
  description: 'The stored ERA5 files. `dataset_type` is `surface` or `pressure_levels`.',
  columns: { ...fileColumns, dataset_type: 'string', ...monthColumns, variables: 'string' },
  ...byFile,
});

export const arlFiles = defineTable({
  name: 'weather.era5_arl_files_bronze',
  description: 'The meteorology that trajectories run on, in ARL form: converted ERA5, and GDAS or GFS files.',
  columns: {
    location_id: 'string',
    dataset_type: 'string',
    ...monthColumns,
    source_nc: 'string',
    arl_path: 'string',
    checksum: 'string',
    first_time: 'timestamp',
    last_time: 'timestamp',
    met_source: 'string',
    layout: 'string',
    data_kind: 'string',
    created_at: 'timestamp',
    ...processed,
  },
  key: ['location_id', 'source_nc'],
  lineage: ['created_at', ...lineage],
});

export const era5Surface = defineTable({
  name: 'weather.era5_surface_hanoi_hourly_silver',
  description:
    "ERA5's surface weather over a city. It is published days late, so it is for analysis and feeds no feature.",
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    temperature_2m_c: 'double?',
    dewpoint_2m_c: 'double?',
    wind_u10: 'double?',
    wind_v10: 'double?',
    wind_speed: 'double?',
    wind_dir: 'double?',
    surface_pressure: 'double?',
    total_precipitation_mm: 'double?',
    pbl_height_m: 'double?',
    known_at: 'timestamp',
    data_kind: 'string',
    ...processed,
  },
  ...byHour,
});

/** `known_at` is when the meteorology of a run had been published. Only `scheduled` runs reach features. */
const runColumns = {
  location_id: 'string',
  direction: 'string',
  init_time: 'timestamp',
  scheduled: 'boolean',
  known_at: 'timestamp',
  data_kind: 'string',
} as const;

export const trajectoryRuns = defineTable({
  name: 'trajectory.hysplit_runs_bronze',
  description:
    'A row a parcel: which `model` moved it, its tdump file, and in `end_reason` why it ended early if it did.',
  columns: {
    run_id: 'string',
    ...runColumns,
    duration_hours: 'int',
    init_lat: 'double',
    init_lon: 'double',
    init_alt_m: 'double',
    arl_path: 'string?',
    output_path: 'string?',
    output_checksum: 'string?',
    traj_no: 'int',
    model: 'string',
    met_source: 'string',
    status: 'string',
    end_reason: 'string?',
    error_message: 'string?',
    ...processed,
  },
  key: ['run_id', 'init_time'],
  ...byStart,
});

const pointColumns = { age_h: 'int', lat: 'double', lon: 'double', alt_m: 'double', timestamp: 'timestamp' } as const;

export const trajectories = defineTable({
  name: 'trajectory.hysplit_trajectories_silver',
  description: 'Where each parcel was at each hour of its age. `alt_m` is above the ground.',
  columns: {
    traj_id: 'string',
    ...runColumns,
    traj_no: 'int',
    ...monthColumns,
    day: 'int',
    hour: 'int',
    minute: 'int',
    forecast_hour: 'int',
    ...pointColumns,
    pressure_hpa: 'double?',
    output_file: 'string',
    ...processed,
  },
  key: ['traj_id', 'init_time', 'age_h'],
  ...byStart,
});

export const clusterCentroids = defineTable({
  name: 'trajectory.cluster_centroids',
  description:
    "Each cluster's name, and its centre at each anchor age as a vector. They stay until a refit is asked for.",
  columns: {
    location_id: 'string',
    cluster_id: 'int',
    age_h: 'int',
    cluster_name: 'string',
    x: 'double',
    y: 'double',
    z: 'double',
    fitted_until: 'timestamp',
    ensemble_count: 'int?',
    ...processed,
  },
  key: ['location_id', 'cluster_id', 'age_h'],
  lineage,
});

export const clusteredTrajectories = defineTable({
  name: 'trajectory.hysplit_trajectories_clustered_silver',
  description: 'The backward paths with their cluster, and their oldest point as the source.',
  columns: {
    traj_id: 'string',
    cluster_id: 'int?',
    cluster_name: 'string?',
    ...runColumns,
    ...pointColumns,
    source_lat: 'double',
    source_lon: 'double',
    source_alt_m: 'double',
    ...processed,
  },
  key: ['traj_id', 'init_time', 'age_h'],
  ...byStart,
});

export const pathSatellite = defineTable({
  name: 'features.trajectory_path_satellite_silver',
  description: 'Sentinel-5P along each backward path, from the pixels that were published when the path was known.',
  columns: {
    traj_id: 'string',
    location_id: 'string',
    init_time: 'timestamp',
    path_no2_mean: 'double?',
    path_aer_mean: 'double?',
    path_no2_max: 'double?',
    path_no2_std: 'double?',
    path_no2_aer_ratio: 'double?',
    point_count: 'int',
    matched_count: 'int',
    data_kind: 'string',
    ...processed,
  },
  key: ['traj_id', 'init_time'],
  ...byStart,
});

export const trajectoryHourly = defineTable({
  name: 'features.trajectory_hourly_features_silver',
  description: "Each scheduled hour's ensemble in one row. The source is that of its commonest cluster.",
  columns: {
    location_id: 'string',
    hour: 'timestamp',
    dominant_cluster: 'int?',
    cluster_name: 'string?',
    n_traj: 'int',
    source_lat: 'double',
    source_lon: 'double',
    path_no2_mean: 'double?',
    path_aer_mean: 'double?',
    path_no2_aer_ratio: 'double?',
    known_at: 'timestamp',
    data_kind: 'string',
    ...processed,
  },
  ...byHour,
});
