apiVersion: v1
kind: Secret
metadata:
  name: @name@
  labels: {@labels@}
immutable: true
stringData:
  token: @token@
  tls.crt: @certificate@
  tls.key: @private_key@
