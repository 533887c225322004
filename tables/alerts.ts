import { defineTable } from '../lakehouse/table-definition.ts';

export const alertMessages = defineTable({
  name: 'predictions.hanoi_pm25_alerts_gold',
  description:
    "Each episode's `foreseen` messages and its `called_off`. `delivery` is `pending`, `delivered`, `expired`, or `none` with nobody to tell. `receiver` is a fingerprint of the address that took it. An episode's latest row has its `episode_state`, as JSON.",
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
    receiver: 'string?',
    episode_state: 'string?',
  },
  key: ['location_id', 'episode_id', 'event', 'created_at'],
  time: 'base_hour',
});
