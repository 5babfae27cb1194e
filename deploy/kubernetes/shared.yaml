# One converter for many clients, at http://polywire. Kubernetes 1.23 or later. Set the image to your own build.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: polywire
spec:
  # No replicas: the autoscaler owns that number, and each apply would reset it.
  selector:
    matchLabels: { app.kubernetes.io/name: polywire }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 25% }
  template:
    metadata:
      labels: { app.kubernetes.io/name: polywire }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
        prometheus.io/path: /metrics
    spec:
      automountServiceAccountToken: false
      # A Service named polywire would otherwise set POLYWIRE_PORT=tcp://… in the pod.
      enableServiceLinks: false
      # Longer than the drain delay and the shutdown timeout together.
      terminationGracePeriodSeconds: 40
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: polywire }
      containers:
        - name: polywire
          image: polywire:0.1.0
          env:
            # The server goes on serving while the pod leaves the Service, so it needs no preStop hook.
            - { name: POLYWIRE_DRAIN_DELAY, value: 10s }
            # The default follows the node's cores, and the memory limit does not.
            - { name: POLYWIRE_THREADS, value: "1" }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            # No CPU limit: throttling for a large conversion would stall the small ones too.
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 2Gi }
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
  name: polywire
spec:
  selector: { app.kubernetes.io/name: polywire }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: polywire
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: polywire }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: polywire
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: polywire }
