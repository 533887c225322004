export function kindNote(dataKind: string | null): string {
  return dataKind === null || dataKind === 'measured'
    ? ''
    : dataKind === 'model_output'
      ? ' (model output, not measured)'
      : ` (${dataKind} data)`;
}
