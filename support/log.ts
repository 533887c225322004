import { isoSeconds } from './time.ts';

export type LogFields = Readonly<Record<string, unknown>>;
export type LogFormat = 'json' | 'text';
export type Level = 'info' | 'warn' | 'error';

/** `event` and `fields` are for machines and `message` is for people; each format shows what its reader wants. */
export interface Logger extends Record<Level, (event: string, message: string, fields?: LogFields) => void> {
  /** An event that the command's printed result also shows, so that a person is not told twice. */
  record(level: Level, event: string, message: string, fields?: LogFields): void;
  /** Says what is under way. Only a terminal shows it, until the next line replaces it. */
  progress(message: string): void;
  /** A logger that adds `fields` to every event. */
  with(fields: LogFields): Logger;
  /** A logger that writes the lines of one turn of the event loop together. A write costs more than a cached reply. */
  buffered?(): Logger;
}

export interface LogOutput {
  write(text: string): unknown;
  readonly isTTY?: boolean;
}

const CLEAR_LINE = '\r\x1b[2K';
const PREFIXES: Record<Level, string> = { info: '', warn: 'warning: ', error: 'error: ' };

export function createLogger(output: LogOutput, format?: LogFormat, bound: LogFields = {}): Logger {
  const readable = format ? format === 'text' : output.isTTY === true;
  const live = readable && output.isTTY === true;
  const logAt =
    (level: Level) =>
    (event: string, message: string, fields?: LogFields): void => {
      const line = readable
        ? PREFIXES[level] + message
        : JSON.stringify({ time: new Date().toISOString(), level, event, ...bound, ...printable(fields), message });
      output.write(`${live ? CLEAR_LINE : ''}${line}\n`);
    };
  return {
    info: logAt('info'),
    warn: logAt('warn'),
    error: logAt('error'),
    record: (level, ...event) => void (readable || logAt(level)(...event)),
    progress: (message) => void (live && output.write(`${CLEAR_LINE}${message} ...`)),
    with: (fields) => createLogger(output, format, { ...bound, ...fields }),
    buffered: () => createLogger(bufferedOutput(output), readable ? 'text' : 'json', bound),
  };
}

function bufferedOutput(output: LogOutput): LogOutput {
  let pending = '';
  const flush = (): void => {
    output.write(pending);
    pending = '';
  };
  return {
    write(text) {
      if (!pending) setImmediate(flush);
      pending += text;
    },
  };
}

function printable(fields: LogFields = {}): LogFields {
  const result: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(fields)) result[name] = value instanceof Date ? isoSeconds(value) : value;
  return result;
}
