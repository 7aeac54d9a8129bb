# For promtool. Each alert is silent at the times that expect nothing, and then fires.
rule_files: [../../dashboards/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: MagpieRuleBroken
    interval: 1m
    input_series:
      - {series: 'magpie_invariant_violations_total{run="a"}', values: '0 2'}
    alert_rule_test:
      - {alertname: MagpieRuleBroken, eval_time: 0m}
      - alertname: MagpieRuleBroken
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, severity: critical}
            exp_annotations: {summary: "a: the checker has found 2 violations."}
  - name: MagpieRunBroken
    interval: 1m
    input_series:
      - {series: 'magpie_run_state{run="a",state="broken"}', values: '0 1'}
      - {series: 'magpie_run_state{run="a",state="running"}', values: '1 0'}
    alert_rule_test:
      - {alertname: MagpieRunBroken, eval_time: 0m}
      - alertname: MagpieRunBroken
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, state: broken, severity: critical}
            exp_annotations: {summary: "a: the run has broken off. Its summary.json says why."}
  - name: MagpieRunStalled
    interval: 1m
    input_series:
      - {series: 'magpie_simulated_seconds_total{run="a"}', values: '0+60x9 600x10'}
      - {series: 'magpie_run_state{run="a",state="running"}', values: '1x19 0'}
    alert_rule_test:
      - {alertname: MagpieRunStalled, eval_time: 9m}
      - {alertname: MagpieRunStalled, eval_time: 14m}
      - {alertname: MagpieRunStalled, eval_time: 20m}
      - alertname: MagpieRunStalled
        eval_time: 17m
        exp_alerts:
          - exp_labels: {run: a, severity: warning}
            exp_annotations: {summary: "a: simulated time stands still. The run is paused, or waits for a worker."}
  - name: MagpieRunBehind
    interval: 1m
    input_series:
      - {series: 'magpie_lag_seconds{run="a"}', values: '0 30 0 30x3'}
      - {series: 'magpie_run_state{run="a",state="running"}', values: '1x4 0'}
    alert_rule_test:
      - {alertname: MagpieRunBehind, eval_time: 1m}
      - {alertname: MagpieRunBehind, eval_time: 2m}
      - {alertname: MagpieRunBehind, eval_time: 5m}
      - alertname: MagpieRunBehind
        eval_time: 4m
        exp_alerts:
          - exp_labels: {run: a, severity: warning}
            exp_annotations: {summary: "a: the run is 30s behind its pace."}
  - name: MagpieReportersUnheard
    interval: 1m
    input_series:
      - {series: 'magpie_reporters{run="a"}', values: '150x3'}
      - {series: 'magpie_reporters_heard{run="a"}', values: '0 148 150'}
      - {series: 'magpie_simulated_seconds_total{run="a"}', values: '0 86400x3'}
    alert_rule_test:
      - {alertname: MagpieReportersUnheard, eval_time: 0m}
      - {alertname: MagpieReportersUnheard, eval_time: 2m}
      - alertname: MagpieReportersUnheard
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, severity: warning}
            exp_annotations: {summary: "a: 2 reporters have never been heard."}
  - name: MagpieYieldLow
    interval: 1m
    input_series:
      - {series: 'magpie_yield_ratio{run="a",hours="lit"}', values: '0 0.8 0.95'}
      - {series: 'magpie_yield_ratio{run="a",hours="all"}', values: '0.3x3'}
      - {series: 'magpie_simulated_seconds_total{run="a"}', values: '0 86400x3'}
    alert_rule_test:
      - {alertname: MagpieYieldLow, eval_time: 0m}
      - {alertname: MagpieYieldLow, eval_time: 2m}
      - alertname: MagpieYieldLow
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, hours: lit, severity: warning}
            exp_annotations: {summary: "a: the yield in lit hours is 80%."}
  - name: MagpieGroupYieldLow
    interval: 1m
    input_series:
      - {series: 'magpie_group_yield_ratio{run="a",group="east",hours="lit"}', values: '0 0.5 0.9'}
      - {series: 'magpie_group_yield_ratio{run="a",group="west",hours="lit"}', values: '1x3'}
      - {series: 'magpie_simulated_seconds_total{run="a"}', values: '0 86400x3'}
    alert_rule_test:
      - {alertname: MagpieGroupYieldLow, eval_time: 0m}
      - {alertname: MagpieGroupYieldLow, eval_time: 2m}
      - alertname: MagpieGroupYieldLow
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, group: east, hours: lit, severity: warning}
            exp_annotations: {summary: "a: the yield of east in lit hours is 50%."}
  - name: MagpieNotSustainable
    interval: 1m
    input_series:
      - {series: 'magpie_sustainable{run="a"}', values: '0 0 1'}
      - {series: 'magpie_simulated_seconds_total{run="a"}', values: '0 86400x3'}
    alert_rule_test:
      - {alertname: MagpieNotSustainable, eval_time: 0m}
      - {alertname: MagpieNotSustainable, eval_time: 2m}
      - alertname: MagpieNotSustainable
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, severity: warning}
            exp_annotations: {summary: "a: the result leans on a first charge that the harvest does not make good."}
  - name: MagpieDutyCycleExceeded
    interval: 1m
    input_series:
      - {series: 'magpie_devices_over_duty_cycle{run="a"}', values: '0 3'}
    alert_rule_test:
      - {alertname: MagpieDutyCycleExceeded, eval_time: 0m}
      - alertname: MagpieDutyCycleExceeded
        eval_time: 1m
        exp_alerts:
          - exp_labels: {run: a, severity: critical}
            exp_annotations: {summary: "a: 3 devices have sent for longer than the duty cycle allows."}
  - name: MagpieFaultNotRecovered
    interval: 1m
    input_series:
      - {series: 'magpie_faults_unrecovered{run="a",kind="link_cut"}', values: '1x19 0'}
      - {series: 'magpie_faults_active{run="a",kind="link_cut"}', values: '1x9 0x10'}
    alert_rule_test:
      - {alertname: MagpieFaultNotRecovered, eval_time: 9m}
      - {alertname: MagpieFaultNotRecovered, eval_time: 14m}
      - {alertname: MagpieFaultNotRecovered, eval_time: 20m}
      - alertname: MagpieFaultNotRecovered
        eval_time: 15m
        exp_alerts:
          - exp_labels: {run: a, kind: link_cut, severity: warning}
            exp_annotations: {summary: "a: the network has not recovered from a link_cut that is over."}
  - name: MagpieCampaignRunsFail
    interval: 1m
    input_series:
      - {series: 'magpie_campaign_runs_total{campaign="a",outcome="passed"}', values: '5 9'}
      - {series: 'magpie_campaign_runs_total{campaign="a",outcome="broken"}', values: '0 2'}
    alert_rule_test:
      - {alertname: MagpieCampaignRunsFail, eval_time: 0m}
      - alertname: MagpieCampaignRunsFail
        eval_time: 1m
        exp_alerts:
          - exp_labels: {campaign: a, outcome: broken, severity: warning}
            exp_annotations: {summary: "a: 2 runs are broken."}
