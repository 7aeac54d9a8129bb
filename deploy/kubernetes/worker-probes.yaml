          ports:
            - {name: metrics, containerPort: @metrics_port@}
          livenessProbe: {tcpSocket: {port: metrics}, periodSeconds: 10, failureThreshold: 6}
