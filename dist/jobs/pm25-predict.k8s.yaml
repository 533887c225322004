apiVersion: batch/v1
kind: Job
metadata:
  labels:
    app.kubernetes.io/name: pm25-predict
    app.kubernetes.io/part-of: ais
  name: pm25-predict
  namespace: ais
spec:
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
  ttlSecondsAfterFinished: 86400
