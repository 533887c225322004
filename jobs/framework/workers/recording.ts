// A worker's log and results, kept for the command to write out in its own format.
import type { Level, LogFields, Logger } from '../../../support/log.ts';
import type { ProcessContext } from '../contract/context.ts';

type Voice = Pick<ProcessContext, 'log' | 'print'>;

export type Said =
  | { readonly printed: string }
  | {
      readonly level: Level;
      readonly isRecord: boolean;
      readonly event: string;
      readonly message: string;
      readonly fields: LogFields;
    };

export function recording(said: Said[]): Voice {
  return { log: recordingLogger(said, {}), print: (printed) => void said.push({ printed }) };
}

function recordingLogger(said: Said[], bound: LogFields): Logger {
  const logAt =
    (level: Level, isRecord = false): Logger[Level] =>
    (event, message, fields) =>
      void said.push({ level, isRecord, event, message, fields: { ...bound, ...fields } });
  return {
    info: logAt('info'),
    warn: logAt('warn'),
    error: logAt('error'),
    record: (level, ...event) => logAt(level, true)(...event),
    progress: () => {},
    with: (fields) => recordingLogger(said, { ...bound, ...fields }),
  };
}

export function sayAgain(said: readonly Said[], { log, print }: Voice): void {
  for (const each of said) {
    if ('printed' in each) print(each.printed);
    else if (each.isRecord) log.record(each.level, each.event, each.message, each.fields);
    else log[each.level](each.event, each.message, each.fields);
  }
}
