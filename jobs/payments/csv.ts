import type { TableDefinition } from '../../lakehouse/table-definition.ts';
import { tokenOf } from '../../tables/payment-tokens.ts';
import { chargebacks, merchants, PAYMENT_STATUSES, paymentEvents, users } from '../../tables/payments.ts';
import type { BronzeRow } from '../framework/bronze/bronze-batch.ts';
import { SetAside } from '../framework/bronze/set-aside.ts';
import { isMissing } from '../framework/import/csv/numbers.ts';
import { type Line, plainName } from '../framework/import/csv/sheet.ts';
import {
  type FileFormat,
  type LineReader,
  type OpenFile,
  type Reading,
  stationId as wholeId,
} from '../framework/import/format.ts';

/** The names that each value may go by. */
const COLUMNS = {
  id: ['eventid', 'transactionid'],
  time: ['eventtime', 'transactiondate', 'tsms', 'time'],
  amount: ['amount', 'transactionamount'],
  chargeback: ['hascbk', 'chargeback'],
};
const HARMLESS = [...Object.values(COLUMNS).flat(), 'merchantid', 'currency', 'status', 'country', 'chargebackat'];
const MAX_AMOUNT = 1e11;
/** ISO 4217's code for no currency. */
const UNKNOWN_CURRENCY = 'XXX';

const hasAny = (cells: readonly string[], names: readonly string[]): boolean =>
  cells.some((cell) => names.includes(plainName(cell)));

function idIn(file: OpenFile, line: Line, column: string): string | null {
  const cell = file.text(line, column);
  return isMissing(cell) ? null : wholeId(cell);
}

function required(file: OpenFile, line: Line, column: string): string {
  const id = idIn(file, line, column);
  if (id === null || id.length > 128)
    throw new SetAside('missing', `it has no ${column.replace(/id$/, ' id')} of up to 128 characters`);
  return id;
}

const personal = {
  source: 'csv',
  isHourly: false,
  userColumn: 'userid',
  // A line that is set aside is stored, so it keeps only the cells that name no one.
  safeText: (file: OpenFile, { cells }: Line) =>
    cells.length === file.columns.length
      ? cells.map((cell, index) => (HARMLESS.includes(file.columns[index] ?? '') ? cell : '***')).join(',')
      : '***',
};

export const paymentsCsv: FileFormat = {
  ...personal,
  title: 'payments',
  timeColumn: COLUMNS.time,
  recognise: (cells) =>
    [COLUMNS.id, COLUMNS.time, COLUMNS.amount, ['userid'], ['merchantid']].every((names) => hasAny(cells, names))
      ? { header: cells }
      : undefined,
  open(file) {
    const columnAmong = (names: readonly string[]): string => names.find((name) => file.columns.includes(name)) ?? '';
    const idColumn = columnAmong(COLUMNS.id);
    const amountColumn = columnAmong(COLUMNS.amount);
    const flagColumn = columnAmong(COLUMNS.chargeback);
    const read: LineReader = (line) => {
      const event_id = required(file, line, idColumn);
      const timeIn = (column: string): Date => new Date(file.instant(file.stamp(line, column), event_id));
      const event_time = timeIn(file.timeColumn);
      const amount = file.number(line, amountColumn);
      if (amount === null) throw new SetAside('missing', 'it has no amount');
      if (amount < 0) throw new SetAside('negative', `the amount is ${amount}; give a refund the status refunded`);
      if (amount >= MAX_AMOUNT) throw new SetAside('out_of_range', `the amount is ${amount}`);
      const currency = (file.text(line, 'currency') || file.currency || UNKNOWN_CURRENCY).toUpperCase();
      if (!/^[A-Z]{3}$/.test(currency))
        throw new SetAside('unknown_unit', `"${currency}" is not a currency such as USD`);
      const status = file.columns.includes('status')
        ? PAYMENT_STATUSES.find((known) => known === plainName(file.text(line, 'status')))
        : 'captured';
      if (!status) throw new SetAside('unknown_value', `the status is not one of ${PAYMENT_STATUSES.join(', ')}`);
      const device = idIn(file, line, 'deviceid');
      const values = {
        event_id,
        event_time,
        amount: amount.toFixed(4),
        currency,
        status,
        is_late: false,
        country: file.text(line, 'country').toUpperCase() || null,
        user_id: tokenOf(file.tokenKey, 'user', required(file, line, 'userid')),
        device_id: device && tokenOf(file.tokenKey, 'device', device),
        merchant_id: required(file, line, 'merchantid'),
        data_kind: file.text(line, 'datakind') === 'simulated' ? 'simulated' : null,
      };
      const flag = file.text(line, flagColumn);
      if (!/^(true|t|yes|y|1|false|f|no|n|0)$/i.test(flag) && !isMissing(flag))
        throw new SetAside('unknown_value', `the chargeback "${flag}" is neither true nor false`);
      const reported_at = isMissing(file.text(line, 'chargebackat')) ? null : timeIn('chargebackat');
      const charged: BronzeRow[] =
        reported_at || /^(true|t|yes|y|1)$/i.test(flag)
          ? [{ table: chargebacks, values: { event_id, reported_at } }]
          : [];
      return {
        series: `${event_id} ${status}`,
        instant: Number(event_time),
        rows: [{ table: paymentEvents, values }, ...charged],
      };
    };
    const named = (column: string): string => `"${file.header[file.columns.indexOf(column)]}"`;
    const time = `time is ${named(file.timeColumn)}, in ${file.zone.name} unless it has an offset`;
    return { parts: [read], description: `${time}; id is ${named(idColumn)}; amount is ${named(amountColumn)}` };
  },
};

/** An id, and any of the table's attributes with or without their prefix. */
function dimension(party: 'merchant' | 'user', table: TableDefinition): FileFormat {
  const attributes = Object.keys(table.columns).filter(
    (name) => name.startsWith(`${party}_`) && name !== `${party}_id`,
  );
  const namesOf = (attribute: string): string[] => [plainName(attribute), attribute.slice(party.length + 1)];
  const read = (file: OpenFile, line: Line): Reading => {
    const given = required(file, line, `${party}id`);
    const id = party === 'user' ? tokenOf(file.tokenKey, party, given) : given;
    const values = attributes.map((attribute) => [
      attribute,
      namesOf(attribute)
        .map((name) => file.text(line, name))
        .find(Boolean) ?? null,
    ]);
    return {
      series: id,
      instant: 0,
      rows: [{ table, values: { [`${party}_id`]: id, ...Object.fromEntries(values) } }],
    };
  };
  return {
    ...personal,
    title: `${party}s`,
    timeColumn: [],
    recognise: (cells) =>
      hasAny(cells, [`${party}id`]) && hasAny(cells, attributes.flatMap(namesOf)) && !hasAny(cells, COLUMNS.amount)
        ? { header: cells }
        : undefined,
    open: (file) => ({ parts: [(line) => read(file, line)], description: `a row is a ${party}` }),
  };
}

export const paymentFormats: readonly FileFormat[] = [
  paymentsCsv,
  dimension('merchant', merchants),
  dimension('user', users),
];
