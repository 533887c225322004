import { defineTable } from '../lakehouse/table-definition.ts';

export const alertMessages = defineTable({
  name: 'predictions.hanoi_pm25_alerts_gold',
  description:
    "Each episode's `foreseen` and `called_off` message. `delivery` is `pending`, `delivered`, `expired`, or `none` without a webhook.",
  columns: {
    location_id: 'string',
    episode_id: 'string',
    event: 'string',
    base_hour: 'timestamp',
    body: 'string',
    delivery: 'string',
    attempts: 'int',
    last_error: 'string?',
    delivered_at: 'timestamp?',
    created_at: 'timestamp',
  },
  key: ['location_id', 'episode_id', 'event'],
  time: 'base_hour',
});
