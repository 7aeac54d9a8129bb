apiVersion: 1
datasources:
  - name: Magpie
    uid: magpie-prometheus
    type: prometheus
    access: proxy
    url: $MAGPIE_PROMETHEUS_URL
    isDefault: true
    jsonData:
      timeInterval: 2s  # No shorter than the scrape interval: rates span at least four times this.
