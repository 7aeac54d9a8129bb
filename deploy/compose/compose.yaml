x-magpie: &magpie
  build: ./image
  # The owner of the secrets, and so of the results. Under rootless Docker that is 0:0.
  user: "${MAGPIE_USER:-@user@}"
  init: true
  cap_drop: [ALL]

services:
  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./dashboards/alerts.yaml:/etc/prometheus/dashboards/alerts.yaml:ro
    ports: ["127.0.0.1:${MAGPIE_PROMETHEUS_PORT:-9090}:9090"]

  grafana:
    image: grafana/grafana:11.1.0
    environment:
      MAGPIE_PROMETHEUS_URL: http://prometheus:9090
      MAGPIE_DASHBOARDS: /dashboards
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /dashboards/@home@.json
    volumes:
      - ./dashboards:/dashboards:ro
      - ./dashboards/provisioning:/etc/grafana/provisioning:ro
    ports: ["127.0.0.1:${MAGPIE_GRAFANA_PORT:-3000}:3000"]
    depends_on: [prometheus]

@services@
