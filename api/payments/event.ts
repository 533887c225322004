import { z } from 'zod';
import { EVENT_MS, PAYMENT_STATUSES } from '../../tables/payments.ts';

const AMOUNT = /^\d{1,11}(\.\d{1,4})?$/;
const id = z
  .string()
  .min(1)
  .max(128)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'use printable characters');
const milliseconds = z
  .int()
  .min(EVENT_MS.min, 'use milliseconds since 1970')
  .max(EVENT_MS.max, 'use milliseconds since 1970');
const code = (letters: number, example: string): z.ZodString =>
  z
    .string()
    .regex(new RegExp(`^[A-Za-z]{${letters}}$`), `use a code such as ${example}`)
    .toUpperCase();

export const eventSchema = z.strictObject({
  event_id: id,
  ts_ms: milliseconds,
  user_id: id,
  merchant_id: id,
  // A number this short survives a double exactly.
  amount: z
    .union([z.string(), z.number().transform(String)])
    .pipe(z.string().regex(AMOUNT, 'use zero or more, with up to 11 digits and 4 decimals')),
  currency: code(3, 'USD').default('USD'),
  country: code(2, 'VN').nullish(),
  device_id: id.nullish(),
  status: z.enum(PAYMENT_STATUSES),
  metadata: z
    .record(z.string().max(64), z.union([z.string().max(512), z.number(), z.boolean(), z.null()]))
    .refine((entries) => Object.keys(entries).length <= 32, 'use up to 32 entries')
    .nullish(),
  data_kind: z.enum(['measured', 'simulated']).optional(),
});

export const chargebackSchema = z.strictObject({ event_id: id, reported_ms: milliseconds.optional() });

export type PaymentEvent = z.infer<typeof eventSchema>;

export interface FieldError {
  /** The event's place in the batch. */
  readonly index: number;
  readonly field: string;
  readonly message: string;
}

export function fieldErrors({ issues }: z.ZodError): FieldError[] {
  return issues.flatMap((issue) => {
    const [index, ...path] = issue.path;
    const fields = issue.code === 'unrecognized_keys' ? issue.keys : [path.join('.')];
    return fields.map((field) => ({
      index: Number(index),
      field,
      message: issue.code === 'unrecognized_keys' ? 'unknown field' : issue.message,
    }));
  });
}
