// A worker's log and results, kept for the command to write out in its own format.
import type { Level, LogFields, Logger } from '../../../support/log.ts';
import type { ProcessContext } from '../contract/context.ts';

type Output = Pick<ProcessContext, 'log' | 'print'>;

export type OutputEntry =
  | { readonly printed: string }
  | {
      readonly level: Level;
      readonly isRecord: boolean;
      readonly event: string;
      readonly message: string;
      readonly fields: LogFields;
    };

export function recording(output: OutputEntry[]): Output {
  return { log: recordingLogger(output, {}), print: (printed) => void output.push({ printed }) };
}

function recordingLogger(output: OutputEntry[], bound: LogFields): Logger {
  const logAt =
    (level: Level, isRecord = false): Logger[Level] =>
    (event, message, fields) =>
      void output.push({ level, isRecord, event, message, fields: { ...bound, ...fields } });
  return {
    info: logAt('info'),
    warn: logAt('warn'),
    error: logAt('error'),
    record: (level, ...event) => logAt(level, true)(...event),
    progress: () => {},
    with: (fields) => recordingLogger(output, { ...bound, ...fields }),
  };
}

export function replay(output: readonly OutputEntry[], { log, print }: Output): void {
  for (const each of output) {
    if ('printed' in each) print(each.printed);
    else if (each.isRecord) log.record(each.level, each.event, each.message, each.fields);
    else log[each.level](each.event, each.message, each.fields);
  }
}
