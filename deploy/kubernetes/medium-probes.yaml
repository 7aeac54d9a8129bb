          ports:
            - {name: grpc, containerPort: @port@}
            - {name: metrics, containerPort: @metrics_port@}
          # The ports open once the traces are read, which takes minutes for the largest.
          startupProbe: {tcpSocket: {port: grpc}, periodSeconds: 2, failureThreshold: 900}
          readinessProbe: {tcpSocket: {port: grpc}, periodSeconds: 2}
          livenessProbe: {tcpSocket: {port: metrics}, periodSeconds: 10, failureThreshold: 6}
