apiVersion: v1
kind: Secret
metadata:
  name: ais-secrets
  namespace: ais
  labels:
    app.kubernetes.io/name: ais-secrets
    app.kubernetes.io/part-of: ais
stringData:
  AWS_ACCESS_KEY_ID: ""
  AWS_SECRET_ACCESS_KEY: ""
  ICEBERG_CATALOG_TOKEN: ""
  ICEBERG_CATALOG_CREDENTIAL: ""
  OPEN_METEO_API_KEY: ""
  OPENAQ_API_KEY: ""
  WEATHERAPI_KEY: ""
  CDS_API_KEY: ""
  CDSE_USERNAME: ""
  CDSE_PASSWORD: ""
  EARTHDATA_TOKEN: ""
  ALERT_WEBHOOK_URL: ""
  ALERT_WEBHOOK_SECRET: ""
