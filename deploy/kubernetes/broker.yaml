apiVersion: v1
kind: Service
metadata:
  name: forksweep-broker
spec:
  selector: {app: forksweep-broker}
  ports:
    - {name: nats, port: 4222}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: forksweep-broker
spec:
  replicas: 1
  strategy: {type: Recreate} # two at once would split the workers between them
  selector:
    matchLabels: {app: forksweep-broker}
  template:
    metadata:
      labels: {app: forksweep-broker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be named FORKSWEEP_*, like the flags' variables
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: broker
          image: forksweep
          args: [broker, --listen, "0.0.0.0:4222", --store, /store]
          env:
            - name: FORKSWEEP_TOKEN
              valueFrom:
                secretKeyRef: {name: forksweep, key: token}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          readinessProbe:
            tcpSocket: {port: 4222}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          volumeMounts:
            - {name: store, mountPath: /store}
      volumes:
        - {name: store, emptyDir: {}} # losing it costs only time
