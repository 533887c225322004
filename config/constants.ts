export const S5P_PRODUCTS = ['NO2', 'CO', 'SO2', 'O3', 'AER_AI'] as const;

export type S5pProduct = (typeof S5P_PRODUCTS)[number];

export const MAX_PATH_HOURS = 120;

/** `standard` is that of a config which names none. */
export const FEATURE_SET_NAMES = { current: 'pm25_v3', standard: 'pm25_v2', core: 'hanoi_pm25_core_v1' } as const;

export const AQI_METHODS = ['epa_2024', 'epa_2012', 'vn_aqi'] as const;

/** `epa_like_v1` is another name for `epa_2012`. */
export const AQI_METHOD_NAMES = [...AQI_METHODS, 'epa_like_v1'] as const;

export function isSecretSparkSetting(key: string): boolean {
  return /(secret|password|token|credential|access.?key|secret.?key)$/i.test(key);
}

/** It is no entry of `ENVIRONMENT`, because synth writes those variables into the manifests. */
export const WEBHOOK_URL = 'ALERT_WEBHOOK_URL';

export const WEBHOOK_SECRET = 'ALERT_WEBHOOK_SECRET';

/** In µg/m³. Thick smoke reaches some thousands, and 9999 is a common code for a fault. */
export const DEFAULT_MAX_PM25 = 9000;

export const USUAL_RETENTION = { snapshot_days: 30, safety_hours: 72 };
