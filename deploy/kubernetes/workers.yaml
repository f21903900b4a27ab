apiVersion: apps/v1
kind: Deployment
metadata:
  name: forksweep-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app: forksweep-worker}
  template:
    metadata:
      labels: {app: forksweep-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be named FORKSWEEP_*, like the flags' variables
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: forksweep
          args: [worker, --nats, "nats://forksweep-broker:4222", --http, ":9090"]
          env:
            - name: FORKSWEEP_TOKEN
              valueFrom:
                secretKeyRef: {name: forksweep, key: token}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          ports:
            - {name: metrics, containerPort: 9090}
          # No liveness probe: a worker without its broker waits, and a restart would lose its tasks.
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
          resources:
            limits: {cpu: "4", memory: 2Gi} # the CPU limit sets the slots
