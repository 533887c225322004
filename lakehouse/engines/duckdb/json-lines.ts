const ROWS_PER_CHUNK = 5000;
const MAX_KEPT_TIMES = 100_000;

/** The named properties of the rows, as chunks of JSON Lines. */
export function* jsonLines(names: readonly string[], rows: readonly object[]): Generator<string> {
  const fields = names.map(fieldWriter);
  for (let start = 0; start < rows.length; start += ROWS_PER_CHUNK) {
    const parts: string[] = [];
    for (const row of rows.slice(start, start + ROWS_PER_CHUNK)) {
      for (const field of fields) parts.push(field(row as Record<string, unknown>));
      parts.push('}\n');
    }
    yield parts.join('');
  }
}

/** Most values repeat the one above them, and times, which are slow to format, come again and again. */
function fieldWriter(name: string, position: number): (row: Record<string, unknown>) => string {
  const prefix = `${position === 0 ? '{' : ','}${JSON.stringify(name)}:`;
  const times = new Map<number, string>();
  const textOf = (value: unknown): string => prefix + JSON.stringify(value ?? null);
  const textOfTime = (time: Date): string => {
    if (times.size > MAX_KEPT_TIMES) times.clear();
    const text = times.get(time.getTime()) ?? textOf(time);
    times.set(time.getTime(), text);
    return text;
  };
  let last = undefined as unknown;
  let lastText = textOf(null);
  return (row) => {
    const value = row[name];
    if (value !== last) lastText = value instanceof Date ? textOfTime(value) : textOf(value);
    last = value;
    return lastText;
  };
}
