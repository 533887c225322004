/** `1 row`, `34,617 rows` */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Aligned columns for a terminal. Columns that hold only numbers are aligned right. */
export function textTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const columns = header.map((title, index) => {
    const cells = rows.map((row) => row[index] ?? '');
    return {
      width: cells.reduce((width, cell) => Math.max(width, cell.length), title.length),
      numeric: cells.every((cell) => /^([-+]?[\d.,]+(e[-+]?\d+)?%?)?$/.test(cell)),
    };
  });
  const line = (cells: readonly string[]): string =>
    columns
      .map(({ width, numeric }, index) => (cells[index] ?? '')[numeric ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd();
  return [header, columns.map(({ width }) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function round(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}
