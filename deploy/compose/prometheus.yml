global:
  scrape_interval: 2s
  evaluation_interval: 10s

rule_files: [dashboards/alerts.yaml]

scrape_configs:
  - job_name: magpie
    # A service's name resolves to each of its replicas.
    dns_sd_configs:
      - names: @services@
        type: A
        port: @metrics_port@
        refresh_interval: 2s
