apiVersion: batch/v1
kind: Job
metadata:
  labels:
    app.kubernetes.io/name: maiac-silver
    app.kubernetes.io/part-of: ais
  name: maiac-silver
  namespace: ais
spec:
  backoffLimit: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: maiac-silver
        app.kubernetes.io/part-of: ais
        cdk8s.io/metadata.addr: maiac-silver
    spec:
      automountServiceAccountToken: true
      containers:
        - args:
            - submit
            - maiac-silver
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
  ttlSecondsAfterFinished: 86400
