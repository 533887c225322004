export function kindNote(dataKind: string | null): string {
  if (dataKind === null || dataKind === 'measured') return '';
  return dataKind === 'model_output' ? ' (model output, not measured)' : ` (${dataKind} data)`;
}
