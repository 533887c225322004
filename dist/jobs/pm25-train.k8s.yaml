apiVersion: batch/v1
kind: Job
metadata:
  labels:
    app.kubernetes.io/name: pm25-train
    app.kubernetes.io/part-of: ais
  name: pm25-train
  namespace: ais
spec:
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
  ttlSecondsAfterFinished: 86400
