import type { TableDefinition } from '../lakehouse/table-definition.ts';
import { airForecastsBronze, citySilver, forecastTargets, measurementsBronze, stationSilver } from './air-quality.ts';
import { alertMessages } from './alerts.ts';
import { aqClean, aqComponents, aqDaily, aqIndex, dimLocations, openMeteoRaw } from './aq.ts';
import { sparkSmoke } from './checks.ts';
import { currentCurves, hourlyPredictions, rawForecasts } from './curves.ts';
import { masterFeatures, servingFeatures, trainingDataset } from './features.ts';
import { deadLetters, landedMessages, missedDays, processedFiles, setAsideRows } from './ingest.ts';
import { airOutlook, weatherOutlook } from './legacy/pm25-v2.ts';
import { modelRegistry, modelRuns } from './models.ts';
import {
  arlFiles,
  clusterCentroids,
  clusteredTrajectories,
  era5Files,
  era5Surface,
  pathSatellite,
  trajectories,
  trajectoryHourly,
  trajectoryRuns,
} from './origin.ts';
import { knownOrigin, spatialGradient } from './origin-features.ts';
import {
  chargebacks,
  curatedPayments,
  dailySeries,
  graphEdges,
  graphVertices,
  merchants,
  merchantTotals,
  paymentEvents,
  paymentsSilver,
  paymentWindows,
  suspectedRings,
  users,
} from './payments.ts';
import { riskFeatures, riskModelRegistry, riskModelRuns, riskScores } from './payments-risk.ts';
import { forecastScores, predictions } from './predictions.ts';
import { maiacDaily, maiacSummaries, s5pDaily, s5pGrid, s5pSummaries } from './satellite.ts';
import { weatherBronze, weatherForecastsBronze, weatherSilver } from './weather.ts';

export const airTables: readonly TableDefinition[] = [
  measurementsBronze,
  airForecastsBronze,
  weatherBronze,
  weatherForecastsBronze,
  openMeteoRaw,
  dimLocations,
  setAsideRows,
  deadLetters,
  landedMessages,
  processedFiles,
  missedDays,
  stationSilver,
  forecastTargets,
  citySilver,
  weatherSilver,
  weatherOutlook,
  airOutlook,
  era5Files,
  era5Surface,
  arlFiles,
  s5pSummaries,
  s5pGrid,
  s5pDaily,
  maiacSummaries,
  maiacDaily,
  trajectoryRuns,
  trajectories,
  clusterCentroids,
  clusteredTrajectories,
  pathSatellite,
  trajectoryHourly,
  spatialGradient,
  knownOrigin,
  masterFeatures,
  trainingDataset,
  servingFeatures,
  aqClean,
  aqComponents,
  aqIndex,
  aqDaily,
  modelRuns,
  modelRegistry,
  predictions,
  hourlyPredictions,
  currentCurves,
  rawForecasts,
  alertMessages,
  forecastScores,
  sparkSmoke,
];

/** Those whose rows each belong to a location. */
export const locationTables = airTables.filter(({ columns }) => 'location_id' in columns);

export const allTables: readonly TableDefinition[] = [
  ...airTables,
  paymentEvents,
  chargebacks,
  merchants,
  users,
  merchantTotals,
  paymentsSilver,
  paymentWindows,
  curatedPayments,
  dailySeries,
  graphEdges,
  graphVertices,
  suspectedRings,
  riskFeatures,
  riskModelRuns,
  riskModelRegistry,
  riskScores,
];
