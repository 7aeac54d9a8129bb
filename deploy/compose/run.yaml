  medium:
    <<: *magpie
    command: @medium_command@
    volumes:
      - ./results:/results
@input_volumes@
    secrets: [token, tls.crt, tls.key]
    ports: ["127.0.0.1:${MAGPIE_MEDIUM_PORT:-@port@}:@port@"]
    stop_grace_period: 1m

  worker:
    <<: *magpie
    command: @worker_command@
    volumes:
@input_volumes@
    secrets: [token, tls.crt]
    restart: "on-failure:3"
    deploy:
      replicas: @workers@

secrets:
  token: {file: ./secrets/token}
  tls.crt: {file: ./secrets/tls.crt}
  tls.key: {file: ./secrets/tls.key}
