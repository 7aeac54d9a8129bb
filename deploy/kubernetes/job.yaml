apiVersion: batch/v1
kind: Job
metadata:
  name: @name@-@role@
  labels: {@labels@}
spec:
  completionMode: @completion_mode@
  completions: @pods@
  parallelism: @pods@
  backoffLimit: @retries@
  podFailurePolicy:
    rules:
@failure_rules@
  template:
    metadata:
      labels: {@labels@, app.kubernetes.io/component: @role@}
      annotations: {@annotations@}
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 60
      # So that no program here is process 1, which ignores signals that it has no handler for.
      shareProcessNamespace: true
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
@user@
        seccompProfile: {type: RuntimeDefault}
      volumes:
@volumes@
      containers:
        - name: magpie
          image: @image@
          imagePullPolicy: @pull_policy@
          command: @command@
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
@resources@
          volumeMounts:
@mounts@
@probes@
