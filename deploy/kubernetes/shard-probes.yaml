          ports:
            - {name: metrics, containerPort: @metrics_port@}
