interface JsTypes {
  string: string;
  int: number;
  long: number;
  double: number;
  boolean: boolean;
  timestamp: Date;
  /** The start of the day in UTC. */
  date: Date;
  /** Exact to four places. It is text here, because a number would round it. */
  decimal: string;
}

export type DataType = keyof JsTypes;
export type Value = JsTypes[DataType];
/** A trailing `?` allows nulls. */
export type ColumnType = DataType | `${DataType}?`;
export type Columns = Readonly<Record<string, ColumnType>>;

/** A table's contract. Columns may be added to it later, as nullable ones, but never renamed or retyped. */
export interface TableDefinition<C extends Columns = Columns> {
  /** `namespace.table` */
  readonly name: string;
  readonly description: string;
  readonly columns: C;
  /** The columns that identify a row. */
  readonly key: readonly string[];
  /** The key column that ranges refer to. */
  readonly time?: string;
  /** A column's own value, or the month of a timestamp. */
  readonly partitionBy?: readonly (string | { readonly monthOf: string })[];
  /** Columns that say when and whence a row was written. A row that differs only in these has not changed. */
  readonly lineage?: readonly string[];
  /** SQL for the columns that follow from a row's others. It fills them in messages and in rows that lack them. */
  readonly derived?: Readonly<Record<string, string>>;
}

type JsType<T extends ColumnType> = T extends `${infer Base extends DataType}?`
  ? JsTypes[Base] | null
  : JsTypes[T & DataType];

export type Row<T extends TableDefinition = TableDefinition> = {
  -readonly [Name in keyof T['columns']]: JsType<T['columns'][Name]>;
};

interface ColumnReferences<Name extends string> {
  readonly key: readonly Name[];
  readonly time?: Name;
  readonly partitionBy?: readonly (Name | { readonly monthOf: Name })[];
  readonly lineage?: readonly Name[];
}

/** Declares a table, checking at compile time that every column it refers to exists. */
export function defineTable<const C extends Columns>(
  definition: TableDefinition<C> & ColumnReferences<NoInfer<keyof C & string>>,
): TableDefinition<C> {
  return definition;
}

/** For reading a few columns of a wide table. The key comes too, and a filter can name no other column. */
export function narrowed<C extends Columns, const Name extends keyof C & string>(
  definition: TableDefinition<C>,
  names: readonly Name[],
): TableDefinition<Pick<C, Name>> {
  const columns = [...definition.key, ...names].map((name) => [name, definition.columns[name]]);
  return { ...definition, columns: Object.fromEntries(columns) };
}

export function dataTypeOf(type: ColumnType): DataType {
  return type.replace('?', '') as DataType;
}

export function isNullable(type: ColumnType): boolean {
  return type.endsWith('?');
}
