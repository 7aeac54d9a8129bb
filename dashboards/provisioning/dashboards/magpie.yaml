apiVersion: 1
providers:
  - name: Magpie
    folder: Magpie
    type: file
    options:
      path: $MAGPIE_DASHBOARDS
