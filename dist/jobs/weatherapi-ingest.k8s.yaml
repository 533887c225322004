apiVersion: batch/v1
kind: Job
metadata:
  labels:
    app.kubernetes.io/name: weatherapi-ingest
    app.kubernetes.io/part-of: ais
  name: weatherapi-ingest
  namespace: ais
spec:
  backoffLimit: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: weatherapi-ingest
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: weatherapi-ingest
    spec:
      automountServiceAccountToken: false
      containers:
        - args:
            - weatherapi-ingest
          command:
            - ais
          env:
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
  ttlSecondsAfterFinished: 86400
