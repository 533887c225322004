import { AisError } from '../../../support/errors.ts';

/** A fault of a file itself, so trying it again cannot help. The message goes on from the file's name. */
export class BadFile extends AisError {}

/** The stored copy is gone or changed, so it is worth trying again once someone has put it back. */
export class MissingRawFile extends BadFile {}

export function corruptFile(detail: string): BadFile {
  return new BadFile(`it is truncated or corrupt (${detail}); download it again`);
}

/** Some files were refused, and the work on the others is done. */
export class BadFiles extends AisError {}
