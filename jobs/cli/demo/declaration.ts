import type { ConfigInput } from '../../../config/schema.ts';
import { listenFlags, location } from '../../framework/contract/common-flags.ts';
import type { Context } from '../../framework/contract/context.ts';
import { choice, toggle, withDefault } from '../../framework/contract/flag.ts';

export const demoFlags = {
  pipeline: withDefault(choice(['air', 'payments'], 'which one to show'), 'air'),
  noServe: toggle('stop after the forecast'),
  location,
  ...listenFlags,
};

export interface Demo {
  /** Its name in `.ais`. */
  readonly folder: string;
  readonly config: ConfigInput;
  run(context: Context, folder: string): Promise<void>;
  serve(context: Context): Promise<void>;
}
