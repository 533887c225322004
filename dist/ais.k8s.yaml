apiVersion: v1
kind: Namespace
metadata:
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
  labels:
    pod-security.kubernetes.io/enforce: restricted
  name: ais
spec: {}
---
apiVersion: v1
kind: ConfigMap
metadata:
  annotations:
    argocd.argoproj.io/compare-options: IgnoreExtraneous
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
  labels:
    app.kubernetes.io/name: ais-config
    app.kubernetes.io/part-of: ais
  name: ais-config-f8d59f93
  namespace: ais
data:
  AIRFLOW_K8S_NAMESPACE: airflow
  AIRFLOW_K8S_SERVICE_ACCOUNT: airflow-worker
  AIS_DUCKDB_MEMORY_MB: ""
  AIS_ENGINE: duckdb
  AIS_LOG_FORMAT: ""
  AIS_SECRETS_DIR: /etc/ais-secrets
  AIS_SETTINGS_ID: f8d59f93
  API_ACCESS_LOG: "true"
  API_HOST: 0.0.0.0
  API_PORT: "8080"
  AWS_REGION: us-east-1
  CASSANDRA_HOST: ""
  CHECKPOINT: ""
  CS_KEYSPACE: payments
  CS_TABLE: agg_5m_by_merchant
  DATASET_VERSION: hanoi_pm25_v1
  FEATURE_FRESHNESS_MAX_MINUTES: "180"
  FEATURE_SET_NAME: pm25_v3
  FEATURE_VERSION: pm25_v3
  HADOOP_USER_NAME: ais
  HANOI_PIPELINE_CONFIG: /etc/ais/ais.yaml
  HDFS_NAMENODE: hdfs://host.docker.internal:9000
  HDFS_WEBHDFS_BASE: http://host.docker.internal:9870/webhdfs/v1
  ICEBERG_CATALOG: ais
  ICEBERG_CATALOG_URI: ""
  ICEBERG_WAREHOUSE: hdfs://host.docker.internal:9000/warehouse/iceberg
  KAFKA_BOOTSTRAP_SERVERS: ""
  KAFKA_SASL_MECHANISM: SCRAM-SHA-512
  KAFKA_SECURITY_PROTOCOL: PLAINTEXT
  KAFKA_TOPIC: payments.events
  LIGHTGBM_LIBRARY: ""
  LOCATION_ID: hanoi
  LOCATION_NAME: Hanoi
  MODEL_ARTIFACT_BASE_URI: hdfs://host.docker.internal:9000/warehouse/iceberg/artifacts
  MODEL_REGISTRY_TABLE: ais.models.hanoi_pm25_model_registry_gold
  MODEL_RUNS_TABLE: ais.models.hanoi_pm25_model_runs_gold
  MODEL_TYPE: boosting
  OPENAQ_BASE_URL: https://api.openaq.org
  OPEN_METEO_BASE_URL: ""
  PM25_API_BASE_URL: http://pm25-api.ais.svc
  PREDICTION_FRESHNESS_MAX_MINUTES: "180"
  PREDICTION_TABLE: ais.predictions.hanoi_pm25_forecast_gold
  READINESS_TIMEOUT_SECONDS: "5"
  SERVING_FEATURE_TABLE: ais.features.hanoi_pm25_serving_features_gold
  SPARK_DRIVER_MEMORY: 1g
  SPARK_DRIVER_SERVICE_ACCOUNT: spark
  SPARK_EXECUTOR_CORES: "1"
  SPARK_EXECUTOR_INSTANCES: "1"
  SPARK_EXECUTOR_MEMORY: 1500m
  SPARK_IMAGE: ais-spark-runtime:local
  SPARK_K8S_MASTER: k8s://https://kubernetes.default.svc
  SPARK_K8S_NAMESPACE: ais
  TRAINING_TABLE: ais.features.hanoi_pm25_training_dataset_gold
  WEATHERAPI_BASE_URL: https://api.weatherapi.com
immutable: false
---
apiVersion: v1
kind: ConfigMap
metadata:
  annotations:
    argocd.argoproj.io/compare-options: IgnoreExtraneous
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
  labels:
    app.kubernetes.io/name: ais-config-file
    app.kubernetes.io/part-of: ais
  name: ais-config-file-f8d59f93
  namespace: ais
data:
  ais.yaml: |
    locations:
      - id: hanoi
        name: Hanoi
        latitude: 21.0285
        longitude: 105.8542
        timezone: Asia/Ho_Chi_Minh
        region:
          west: 95
          east: 115
          south: 5
          north: 35
        bounds:
          west: 105.25
          east: 106.1
          south: 20.55
          north: 21.4
    storage:
      warehouse: hdfs://host.docker.internal:9000/warehouse/iceberg
      catalog: ais
      catalog_scope: catalog
      catalog_vended_credentials: false
      hdfs_namenode: hdfs://host.docker.internal:9000
      hdfs_webhdfs: http://host.docker.internal:9870/webhdfs/v1
      hdfs_user: ais
      s3_region: us-east-1
      timeout_seconds: 30
      artifacts: hdfs://host.docker.internal:9000/warehouse/iceberg/artifacts
    tables: {}
    features:
      version: pm25_v3
      dataset_version: hanoi_pm25_v1
    model:
      type: boosting
      seed: 42
      shards: 1
    promotion: manual
    alerts:
      horizon_hours: 48
      quiet_hours: 6
      daily_reminder: false
      delivery_seconds: 60
    api:
      host: 0.0.0.0
      port: 8080
      refresh_seconds: 5
      ready_timeout_seconds: 5
      credits: []
      access_log: true
      require_token: false
      public_page: false
      trusted_proxies: 0
    checks:
      feature_max_minutes: 180
      prediction_max_minutes: 180
      critical_features:
        - pm25_mean
        - pm25_lag_1h
        - pm25_lag_24h
      max_null_ratio: 0.25
      skill_days: 30
      min_skill: 0
      max_drift_ratio: 0.5
      api_url: http://pm25-api.ais.svc
    sources:
      history_days: 730
      file_history_days: 14
      timeout_seconds: 60
      retries: 5
      retry_seconds: 1
      rate_limits: true
      open_meteo:
        enabled: true
        weather_model: ecmwf_ifs
        free_fallback: true
      openaq:
        base_url: https://api.openaq.org
        parameters:
          - pm25
        monitors_only: true
      weatherapi:
        base_url: https://api.weatherapi.com
        history_days: 7
      cds:
        base_url: https://cds.climate.copernicus.eu/api
      arl: {}
      sentinel5p:
        products:
          - NO2
          - CO
          - SO2
          - O3
          - AER_AI
        timeliness: OFFL
      maiac:
        base_url: https://cmr.earthdata.nasa.gov
    aqi:
      method: epa_2024
      components_label: simple_rolling_v1
    era5:
      pressure_level_variables:
        - u_component_of_wind
        - v_component_of_wind
        - vertical_velocity
        - geopotential
        - temperature
        - specific_humidity
      pressure_levels:
        - 1000
        - 925
        - 850
        - 700
        - 600
        - 500
        - 400
      pressure_levels_time_utc:
        - 00:00
        - 06:00
        - 12:00
        - 18:00
      delay_hours: 144
    hysplit:
      backward_hours: 72
      forward_hours: 24
      backward_altitudes_m:
        - 100
        - 500
        - 1000
      forward_altitudes_m:
        - 50
        - 200
        - 500
      init_offsets_deg:
        lat:
          - -0.2
          - 0
          - 0.2
        lon:
          - -0.2
          - 0
          - 0.2
      run_hours_utc:
        - 0
        - 6
        - 12
        - 18
      pm25_trigger_threshold: 75
      met_delay_hours: 12
      shards: 1
    trajectory:
      anchor_hours:
        - 0
        - -6
        - -12
        - -24
        - -36
        - -48
        - -60
        - -72
      cluster_k_min: 3
      cluster_k_max: 10
      cluster_k_default: 6
    sampling:
      path_window_start_h: -72
      path_window_end_h: -24
      max_distance_deg: 0.5
    maintenance:
      snapshot_days: 30
      safety_hours: 72
    kafka:
      security_protocol: PLAINTEXT
      sasl_mechanism: SCRAM-SHA-512
      topic_prefix: ""
      batch_messages: 100000
      trigger_seconds: 15
      snapshot_hours: 3
      timeout_seconds: 60
    cassandra:
      datacenter: datacenter1
      keyspace: ais_serving
      replication_factor: 1
      timeout_seconds: 12
      tls: false
    payments:
      enabled: false
      topic: payments.events
      keyspace: payments
      windows_table: agg_5m_by_merchant
      watermark_minutes: 20
      high_amounts: {}
      label_delay_days: 7
      high_risk_score: 0.5
      max_high_risk_share: 0.05
      ring_users: 3
      max_batch_events: 1000
      max_request_bytes: 1048576
      max_events_per_second: 20000
      signature_seconds: 300
      publish_seconds: 5
    engine: spark
    orchestrator: cron
    local_engine: duckdb
    spark:
      master: k8s://https://kubernetes.default.svc
      service_account: spark
      driver_memory: 1g
      driver_overhead: 2g
      executor_instances: 1
      executor_memory: 1500m
      executor_cores: 1
      executor_wait_minutes: 5
      conf:
        spark.hadoop.dfs.client.use.datanode.hostname: "true"
    kubernetes:
      namespace: ais
      create_namespace: true
      service_account_annotations: {}
      pod: {}
      storage: {}
      secret: ais-secrets
      volume:
        size: 20Gi
        access_mode: ReadWriteOnce
      images:
        spark: ais-spark-runtime
        ml: ais-ml-runtime
        api: ais-pm25-api
        tag: local
        pull_policy: IfNotPresent
      jobs: {}
      api:
        replicas: 2
        resources:
          requests:
            cpu: 100m
            memory: 256Mi
          limits:
            cpu: 500m
            memory: 512Mi
      payments_api:
        replicas: 2
        resources:
          requests:
            cpu: 100m
            memory: 256Mi
          limits:
            cpu: 500m
            memory: 512Mi
      strimzi:
        replicas: 3
      stores:
        kafka: false
        cassandra: false
        hdfs: false
        replicas: 3
        size: 50Gi
        cassandra_image: cassandra:5.0
        hdfs_image: apache/hadoop:3.4.1
      network_policies: false
      monitoring:
        enabled: false
        labels: {}
      argocd:
        repo_url: https://git.example.com/you/ais.git
        revision: HEAD
        path: dist
      airflow:
        namespace: airflow
        service_account: airflow-worker
immutable: false
---
apiVersion: v1
kind: ServiceAccount
metadata:
  labels:
    app.kubernetes.io/name: ais-jobs
    app.kubernetes.io/part-of: ais
  name: ais-jobs
  namespace: ais
automountServiceAccountToken: false
---
apiVersion: v1
kind: ServiceAccount
metadata:
  labels:
    app.kubernetes.io/name: spark
    app.kubernetes.io/part-of: ais
  name: spark
  namespace: ais
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  labels:
    app.kubernetes.io/name: spark
    app.kubernetes.io/part-of: ais
  name: spark
  namespace: ais
rules:
  - apiGroups:
      - ""
    resources:
      - pods
      - services
      - configmaps
      - persistentvolumeclaims
    verbs:
      - get
      - list
      - watch
      - create
      - update
      - patch
      - delete
      - deletecollection
  - apiGroups:
      - ""
    resources:
      - pods/log
    verbs:
      - get
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  labels:
    app.kubernetes.io/name: spark
    app.kubernetes.io/part-of: ais
  name: spark
  namespace: ais
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: spark
subjects:
  - kind: ServiceAccount
    name: spark
    namespace: ais
---
apiVersion: batch/v1
kind: Job
metadata:
  annotations:
    argocd.argoproj.io/hook: Sync
    argocd.argoproj.io/hook-delete-policy: BeforeHookCreation
    argocd.argoproj.io/sync-wave: "1"
  labels:
    app.kubernetes.io/name: create-tables
    app.kubernetes.io/part-of: ais
  name: create-tables-fa5d585a
  namespace: ais
spec:
  activeDeadlineSeconds: 21600
  backoffLimit: 14
  template:
    metadata:
      labels:
        app.kubernetes.io/name: create-tables
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: create-tables
    spec:
      automountServiceAccountToken: false
      containers:
        - args:
            - ensure-iceberg
          command:
            - ais
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
          envFrom:
            - configMapRef:
                name: ais-config-f8d59f93
          image: ais-ml-runtime:local
          imagePullPolicy: IfNotPresent
          name: ais
          resources:
            limits:
              cpu: "2"
              memory: 2Gi
            requests:
              cpu: 100m
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
          volumeMounts:
            - mountPath: /etc/ais
              name: config
              readOnly: true
            - mountPath: /tmp
              name: scratch
          workingDir: /tmp
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      hostNetwork: false
      restartPolicy: Never
      securityContext:
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 10001
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: ais-jobs
      setHostnameAsFQDN: false
      terminationGracePeriodSeconds: 30
      volumes:
        - configMap:
            name: ais-config-file-f8d59f93
          name: config
        - emptyDir: {}
          name: scratch
  ttlSecondsAfterFinished: 600
---
apiVersion: batch/v1
kind: Job
metadata:
  annotations:
    argocd.argoproj.io/hook: Sync
    argocd.argoproj.io/hook-delete-policy: BeforeHookCreation
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: first-ingest
    app.kubernetes.io/part-of: ais
  name: first-ingest-3f8eb5e4
  namespace: ais
spec:
  activeDeadlineSeconds: 7200
  backoffLimit: 14
  template:
    metadata:
      labels:
        app.kubernetes.io/name: first-ingest
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: first-ingest
    spec:
      automountServiceAccountToken: false
      containers:
        - args:
            - ingest
            - --first-forecast
          command:
            - ais
          env:
            - name: OPEN_METEO_API_KEY
              valueFrom:
                secretKeyRef:
                  key: OPEN_METEO_API_KEY
                  name: ais-secrets
                  optional: true
            - name: OPENAQ_API_KEY
              valueFrom:
                secretKeyRef:
                  key: OPENAQ_API_KEY
                  name: ais-secrets
                  optional: true
            - name: WEATHERAPI_KEY
              valueFrom:
                secretKeyRef:
                  key: WEATHERAPI_KEY
                  name: ais-secrets
                  optional: true
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
          envFrom:
            - configMapRef:
                name: ais-config-f8d59f93
          image: ais-ml-runtime:local
          imagePullPolicy: IfNotPresent
          name: ais
          resources:
            limits:
              cpu: "2"
              memory: 2Gi
            requests:
              cpu: 100m
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
          volumeMounts:
            - mountPath: /etc/ais
              name: config
              readOnly: true
            - mountPath: /tmp
              name: scratch
          workingDir: /tmp
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      hostNetwork: false
      restartPolicy: Never
      securityContext:
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 10001
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: ais-jobs
      setHostnameAsFQDN: false
      terminationGracePeriodSeconds: 30
      volumes:
        - configMap:
            name: ais-config-file-f8d59f93
          name: config
        - emptyDir: {}
          name: scratch
  ttlSecondsAfterFinished: 600
---
apiVersion: batch/v1
kind: Job
metadata:
  annotations:
    argocd.argoproj.io/hook: Sync
    argocd.argoproj.io/hook-delete-policy: BeforeHookCreation
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: first-build
    app.kubernetes.io/part-of: ais
  name: first-build-52f9d479
  namespace: ais
spec:
  activeDeadlineSeconds: 7200
  backoffLimit: 14
  template:
    metadata:
      labels:
        app.kubernetes.io/name: first-build
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: first-build
    spec:
      automountServiceAccountToken: true
      containers:
        - args:
            - submit
            - build
            - --pipeline
            - air
            - --hourly
            - --first-forecast
          command:
            - ais
          env:
            - name: POD_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.uid
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
          envFrom:
            - configMapRef:
                name: ais-config-f8d59f93
          image: ais-spark-runtime:local
          imagePullPolicy: IfNotPresent
          name: ais
          resources:
            limits:
              cpu: "1"
              memory: 768Mi
            requests:
              cpu: 50m
              memory: 384Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
          volumeMounts:
            - mountPath: /etc/ais
              name: config
              readOnly: true
            - mountPath: /tmp
              name: scratch
          workingDir: /tmp
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      hostNetwork: false
      restartPolicy: Never
      securityContext:
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 10001
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: spark
      setHostnameAsFQDN: false
      terminationGracePeriodSeconds: 30
      volumes:
        - configMap:
            name: ais-config-file-f8d59f93
          name: config
        - emptyDir: {}
          name: scratch
  ttlSecondsAfterFinished: 600
---
apiVersion: batch/v1
kind: Job
metadata:
  annotations:
    argocd.argoproj.io/hook: Sync
    argocd.argoproj.io/hook-delete-policy: BeforeHookCreation
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: first-predict
    app.kubernetes.io/part-of: ais
  name: first-predict-e58cc2c8
  namespace: ais
spec:
  activeDeadlineSeconds: 7200
  backoffLimit: 14
  template:
    metadata:
      labels:
        app.kubernetes.io/name: first-predict
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: first-predict
    spec:
      automountServiceAccountToken: false
      containers:
        - args:
            - predict
            - --all-locations
            - --model-status
            - production
            - --max-feature-age-minutes
            - "180"
            - --auto-promote
            - --first-forecast
          command:
            - ais
          env:
            - name: ALERT_WEBHOOK_URL
              valueFrom:
                secretKeyRef:
                  key: ALERT_WEBHOOK_URL
                  name: ais-secrets
                  optional: true
            - name: ALERT_WEBHOOK_SECRET
              valueFrom:
                secretKeyRef:
                  key: ALERT_WEBHOOK_SECRET
                  name: ais-secrets
                  optional: true
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
          envFrom:
            - configMapRef:
                name: ais-config-f8d59f93
          image: ais-ml-runtime:local
          imagePullPolicy: IfNotPresent
          name: ais
          resources:
            limits:
              cpu: "2"
              memory: 2Gi
            requests:
              cpu: 100m
              memory: 384Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
          volumeMounts:
            - mountPath: /etc/ais
              name: config
              readOnly: true
            - mountPath: /tmp
              name: scratch
          workingDir: /tmp
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      hostNetwork: false
      restartPolicy: Never
      securityContext:
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 10001
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: ais-jobs
      setHostnameAsFQDN: false
      terminationGracePeriodSeconds: 30
      volumes:
        - configMap:
            name: ais-config-file-f8d59f93
          name: config
        - emptyDir: {}
          name: scratch
  ttlSecondsAfterFinished: 600
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-ingest
    app.kubernetes.io/part-of: ais
  name: pm25-ingest
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-ingest
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 7200
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-ingest
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-ingest
        spec:
          automountServiceAccountToken: false
          containers:
            - args:
                - ingest
                - --wait-minutes
                - "30"
              command:
                - ais
              env:
                - name: OPEN_METEO_API_KEY
                  valueFrom:
                    secretKeyRef:
                      key: OPEN_METEO_API_KEY
                      name: ais-secrets
                      optional: true
                - name: OPENAQ_API_KEY
                  valueFrom:
                    secretKeyRef:
                      key: OPENAQ_API_KEY
                      name: ais-secrets
                      optional: true
                - name: WEATHERAPI_KEY
                  valueFrom:
                    secretKeyRef:
                      key: WEATHERAPI_KEY
                      name: ais-secrets
                      optional: true
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-ml-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "2"
                  memory: 2Gi
                requests:
                  cpu: 100m
                  memory: 512Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: ais-jobs
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 0 * * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-ingest-files
    app.kubernetes.io/part-of: ais
  name: pm25-ingest-files
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-ingest-files
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 21600
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-ingest-files
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-ingest-files
        spec:
          automountServiceAccountToken: false
          containers:
            - args:
                - ingest-files
              command:
                - ais
              env:
                - name: CDS_API_KEY
                  valueFrom:
                    secretKeyRef:
                      key: CDS_API_KEY
                      name: ais-secrets
                      optional: true
                - name: CDS_KEY
                  valueFrom:
                    secretKeyRef:
                      key: CDS_KEY
                      name: ais-secrets
                      optional: true
                - name: CDSE_USERNAME
                  valueFrom:
                    secretKeyRef:
                      key: CDSE_USERNAME
                      name: ais-secrets
                      optional: true
                - name: CDSE_PASSWORD
                  valueFrom:
                    secretKeyRef:
                      key: CDSE_PASSWORD
                      name: ais-secrets
                      optional: true
                - name: EARTHDATA_TOKEN
                  valueFrom:
                    secretKeyRef:
                      key: EARTHDATA_TOKEN
                      name: ais-secrets
                      optional: true
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-ml-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "2"
                  memory: 2Gi
                requests:
                  cpu: 100m
                  memory: 512Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: ais-jobs
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 30 */6 * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-build
    app.kubernetes.io/part-of: ais
  name: pm25-build
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-build
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 7200
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-build
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-build
        spec:
          automountServiceAccountToken: true
          containers:
            - args:
                - submit
                - build
                - --pipeline
                - air
                - --hourly
                - --wait-minutes
                - "30"
              command:
                - ais
              env:
                - name: POD_UID
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.uid
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-spark-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "1"
                  memory: 768Mi
                requests:
                  cpu: 50m
                  memory: 384Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: spark
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 5 * * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-train
    app.kubernetes.io/part-of: ais
  name: pm25-train
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-train
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 21600
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-train
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-train
        spec:
          automountServiceAccountToken: false
          containers:
            - args:
                - train
                - --all-locations
              command:
                - ais
              env:
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-ml-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "3"
                  memory: 4Gi
                requests:
                  cpu: "1"
                  memory: 2Gi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: ais-jobs
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 35 2 * * 0
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-predict
    app.kubernetes.io/part-of: ais
  name: pm25-predict
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-predict
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 7200
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-predict
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-predict
        spec:
          automountServiceAccountToken: false
          containers:
            - args:
                - predict
                - --all-locations
                - --model-status
                - production
                - --max-feature-age-minutes
                - "180"
                - --auto-promote
                - --wait-minutes
                - "30"
              command:
                - ais
              env:
                - name: ALERT_WEBHOOK_URL
                  valueFrom:
                    secretKeyRef:
                      key: ALERT_WEBHOOK_URL
                      name: ais-secrets
                      optional: true
                - name: ALERT_WEBHOOK_SECRET
                  valueFrom:
                    secretKeyRef:
                      key: ALERT_WEBHOOK_SECRET
                      name: ais-secrets
                      optional: true
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-ml-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "2"
                  memory: 2Gi
                requests:
                  cpu: 100m
                  memory: 384Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: ais-jobs
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 15 * * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: v1
kind: ServiceAccount
metadata:
  labels:
    app.kubernetes.io/name: pm25-serving-check
    app.kubernetes.io/part-of: ais
  name: pm25-serving-check
  namespace: ais
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  labels:
    app.kubernetes.io/name: pm25-serving-check
    app.kubernetes.io/part-of: ais
  name: pm25-serving-check
  namespace: ais
rules:
  - apiGroups:
      - batch
    resources:
      - cronjobs
      - jobs
    verbs:
      - get
      - list
  - apiGroups:
      - ""
    resources:
      - pods
    verbs:
      - list
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  labels:
    app.kubernetes.io/name: pm25-serving-check
    app.kubernetes.io/part-of: ais
  name: pm25-serving-check
  namespace: ais
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: pm25-serving-check
subjects:
  - kind: ServiceAccount
    name: pm25-serving-check
    namespace: ais
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-serving-check
    app.kubernetes.io/part-of: ais
  name: pm25-serving-check
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-serving-check
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 21600
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: pm25-serving-check
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: pm25-serving-check
        spec:
          automountServiceAccountToken: true
          containers:
            - args:
                - check
                - --all-locations
              command:
                - ais
              env:
                - name: ALERT_WEBHOOK_URL
                  valueFrom:
                    secretKeyRef:
                      key: ALERT_WEBHOOK_URL
                      name: ais-secrets
                      optional: true
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-ml-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "2"
                  memory: 2Gi
                requests:
                  cpu: 100m
                  memory: 512Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: pm25-serving-check
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 25 * * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: batch/v1
kind: CronJob
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: iceberg-maintenance
    app.kubernetes.io/part-of: ais
  name: iceberg-maintenance
  namespace: ais
spec:
  concurrencyPolicy: Forbid
  failedJobsHistoryLimit: 5
  jobTemplate:
    metadata:
      labels:
        app.kubernetes.io/name: iceberg-maintenance
        app.kubernetes.io/part-of: ais
    spec:
      activeDeadlineSeconds: 21600
      backoffLimit: 1
      template:
        metadata:
          labels:
            app.kubernetes.io/name: iceberg-maintenance
            app.kubernetes.io/part-of: ais
            cdk8s.io/metadata.addr: iceberg-maintenance
        spec:
          automountServiceAccountToken: true
          containers:
            - args:
                - submit
                - maintenance
              command:
                - ais
              env:
                - name: POD_UID
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.uid
                - name: POD_NAME
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.name
              envFrom:
                - configMapRef:
                    name: ais-config-f8d59f93
              image: ais-spark-runtime:local
              imagePullPolicy: IfNotPresent
              name: ais
              resources:
                limits:
                  cpu: "1"
                  memory: 768Mi
                requests:
                  cpu: 50m
                  memory: 384Mi
              securityContext:
                allowPrivilegeEscalation: false
                capabilities:
                  drop:
                    - ALL
                readOnlyRootFilesystem: true
              volumeMounts:
                - mountPath: /etc/ais
                  name: config
                  readOnly: true
                - mountPath: /tmp
                  name: scratch
              workingDir: /tmp
          dnsPolicy: ClusterFirst
          enableServiceLinks: false
          hostNetwork: false
          restartPolicy: Never
          securityContext:
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            runAsGroup: 10001
            runAsNonRoot: true
            runAsUser: 10001
            seccompProfile:
              type: RuntimeDefault
          serviceAccountName: spark
          setHostnameAsFQDN: false
          terminationGracePeriodSeconds: 30
          volumes:
            - configMap:
                name: ais-config-file-f8d59f93
              name: config
            - emptyDir: {}
              name: scratch
  schedule: 40 19 * * *
  startingDeadlineSeconds: 1800
  successfulJobsHistoryLimit: 3
  suspend: false
  timeZone: Etc/UTC
---
apiVersion: v1
kind: ServiceAccount
metadata:
  labels:
    app.kubernetes.io/name: pm25-api
    app.kubernetes.io/part-of: ais
  name: pm25-api
  namespace: ais
automountServiceAccountToken: false
---
apiVersion: apps/v1
kind: Deployment
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-api
    app.kubernetes.io/part-of: ais
  name: pm25-api
  namespace: ais
spec:
  minReadySeconds: 5
  progressDeadlineSeconds: 600
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: pm25-api
      app.kubernetes.io/part-of: ais
  strategy:
    rollingUpdate:
      maxSurge: 25%
      maxUnavailable: 0
    type: RollingUpdate
  template:
    metadata:
      labels:
        app.kubernetes.io/name: pm25-api
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: pm25-api
    spec:
      automountServiceAccountToken: false
      containers:
        - args:
            - serve
          command:
            - ais
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
          envFrom:
            - configMapRef:
                name: ais-config-f8d59f93
          image: ais-pm25-api:local
          imagePullPolicy: IfNotPresent
          lifecycle:
            preStop:
              exec:
                command:
                  - sleep
                  - "5"
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 20
            timeoutSeconds: 3
          name: ais
          ports:
            - containerPort: 8080
              name: http
          readinessProbe:
            httpGet:
              path: /readyz?or=forecast
              port: http
            periodSeconds: 10
            timeoutSeconds: 6
          resources:
            limits:
              cpu: 500m
              memory: 512Mi
            requests:
              cpu: 100m
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
          startupProbe:
            failureThreshold: 30
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 2
          volumeMounts:
            - mountPath: /etc/ais
              name: config
              readOnly: true
            - mountPath: /tmp
              name: scratch
          workingDir: /tmp
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      hostNetwork: false
      restartPolicy: Always
      securityContext:
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 10001
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile:
          type: RuntimeDefault
      serviceAccountName: pm25-api
      setHostnameAsFQDN: false
      terminationGracePeriodSeconds: 30
      volumes:
        - configMap:
            name: ais-config-file-f8d59f93
          name: config
        - emptyDir: {}
          name: scratch
---
apiVersion: v1
kind: Service
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-api
    app.kubernetes.io/part-of: ais
  name: pm25-api
  namespace: ais
spec:
  externalIPs: []
  ports:
    - name: http
      port: 80
      targetPort: http
  selector:
    app.kubernetes.io/name: pm25-api
    app.kubernetes.io/part-of: ais
  type: ClusterIP
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  annotations:
    argocd.argoproj.io/sync-wave: "2"
  labels:
    app.kubernetes.io/name: pm25-api
    app.kubernetes.io/part-of: ais
  name: pm25-api
  namespace: ais
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: pm25-api
      app.kubernetes.io/part-of: ais
