import type { ServingTable } from '../../../lakehouse/cassandra.ts';
import type { TableDefinition } from '../../../lakehouse/table-definition.ts';
import { measurementsBronze } from '../../../tables/air-quality.ts';
import { openAqServing, weatherServing } from '../../../tables/serving.ts';
import { weatherBronze } from '../../../tables/weather.ts';

export interface Copy {
  readonly name: string;
  readonly from: TableDefinition;
  readonly to: ServingTable;
}

export const COPIES: readonly Copy[] = [
  { name: 'cassandra-weather', from: weatherBronze, to: weatherServing },
  { name: 'cassandra-openaq', from: measurementsBronze, to: openAqServing },
];
