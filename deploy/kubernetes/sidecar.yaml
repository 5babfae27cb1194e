# A JSON service on port 3000 that speaks every format through polywire. Kubernetes 1.30 or later.
# Set both images to your own builds.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: orders }
  template:
    metadata:
      labels: { app.kubernetes.io/name: orders }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
        prometheus.io/path: /_polywire/metrics
    spec:
      # A Service named polywire would otherwise set POLYWIRE_PORT=tcp://… in the pod.
      enableServiceLinks: false
      # The service's preStop and its own shutdown, then the sidecar's drain delay and shutdown timeout.
      terminationGracePeriodSeconds: 60
      containers:
        - name: orders
          image: orders:1.0.0
          # Requests still come while the pod leaves the Service.
          lifecycle:
            preStop:
              sleep: { seconds: 10 }
          # Through the sidecar, so that the service may listen on loopback alone. Use a path that yours has.
          readinessProbe:
            httpGet: { path: /health, port: 8080 }
      # With restartPolicy: Always, an init container starts before the service and is stopped after it.
      initContainers:
        - name: polywire
          image: polywire:0.1.0
          restartPolicy: Always
          env:
            - { name: POLYWIRE_UPSTREAM, value: "http://127.0.0.1:3000" }
            - { name: POLYWIRE_PLAYGROUND, value: "false" }
            # Limits for an API, which keep a sidecar's memory small. Bodies that need no conversion have none.
            - { name: POLYWIRE_MAX_BODY, value: 4MiB }
            - { name: POLYWIRE_MAX_OUTPUT, value: 32MiB }
            - { name: POLYWIRE_MAX_VALUES, value: "2000000" }
            - { name: POLYWIRE_MAX_IN_FLIGHT, value: 64MiB }
            - { name: POLYWIRE_THREADS, value: "1" }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /_polywire/healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /_polywire/healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /_polywire/readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 768Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
---
apiVersion: v1
kind: Service
metadata:
  name: orders
spec:
  selector: { app.kubernetes.io/name: orders }
  ports:
    - { name: http, port: 80, targetPort: 8080 }
