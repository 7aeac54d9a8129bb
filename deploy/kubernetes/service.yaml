apiVersion: v1
kind: Service
metadata:
  name: @name@-medium
  labels: {@labels@}
spec:
  selector: {@labels@, app.kubernetes.io/component: medium}
  ports:
    - {name: grpc, port: @port@, targetPort: grpc}
