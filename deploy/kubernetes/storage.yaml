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
spec:
  accessModes: [@access_mode@]
@storage_class@
  resources:
    requests: {storage: @storage@}
