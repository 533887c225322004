export type Reason =
  | 'missing'
  | 'failed_quality_control'
  | 'negative'
  | 'out_of_range'
  | 'not_a_number'
  | 'unknown_unit'
  | 'unknown_value'
  | 'unreadable_time'
  | 'skipped_local_time'
  | 'ambiguous_local_time'
  | 'in_the_future'
  | 'outside_location'
  | 'not_a_pollutant'
  | 'not_hourly'
  | 'no_station'
  | 'duplicate'
  | 'wrong_field_count'
  | 'repeated_header';

/** Thrown for a row or a value that cannot be loaded. The rest of its file still is. */
export class SetAside extends Error {
  readonly reason: Reason;

  constructor(reason: Reason, detail: string) {
    super(detail);
    this.reason = reason;
  }
}

/** The result of `read`, or why it was set aside. */
export function orSetAside<T>(read: () => T): T | SetAside {
  try {
    return read();
  } catch (error) {
    if (error instanceof SetAside) return error;
    throw error;
  }
}
