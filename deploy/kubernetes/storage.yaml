apiVersion: v1
kind: ConfigMap
metadata:
  name: @name@
  labels: {@labels@}
immutable: true
data:
  @input_file@: @input_text@
binaryData: {@traces@}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: @name@-results
  # Without the instance's label, so that deleting everything else by that label keeps the results.
  labels: {app.kubernetes.io/name: magpie}
  # What the results are of, so that they are never taken for those of another launch with this name.
  annotations: {magpie-input: "@input_hash@"}
spec:
  accessModes: [@access_mode@]
@storage_class@
  resources:
    requests: {storage: @storage@}
