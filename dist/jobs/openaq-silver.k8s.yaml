apiVersion: batch/v1
kind: Job
metadata:
  labels:
    app.kubernetes.io/name: openaq-silver
    app.kubernetes.io/part-of: ais
  name: openaq-silver
  namespace: ais
spec:
  backoffLimit: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: openaq-silver
        app.kubernetes.io/part-of: ais
    spec:
      automountServiceAccountToken: true
      containers:
        - args:
            - submit
            - openaq-silver
          command:
            - ais
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.uid
          envFrom:
            - configMapRef:
                name: ais-config
          image: ais-spark-runtime:local
          imagePullPolicy: IfNotPresent
          name: ais
          resources:
            limits:
              cpu: "1"
              memory: 1Gi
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
              readOnly: false
          workingDir: /tmp
      enableServiceLinks: false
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
      volumes:
        - configMap:
            name: ais-config-file
          name: config
        - emptyDir: {}
          name: scratch
  ttlSecondsAfterFinished: 86400
