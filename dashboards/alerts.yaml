# Alert rules for Prometheus: name this file under rule_files. "for" is in wall time.
groups:
  - name: magpie-emulator
    rules:
      - alert: MagpieRuleBroken
        expr: magpie_invariant_violations_total > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.run }}: the checker has found {{ $value }} violations."
      - alert: MagpieRunBroken
        expr: magpie_run_state{state="broken"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.run }}: the run has broken off. Its summary.json says why."
      - alert: MagpieRunStalled
        expr: changes(magpie_simulated_seconds_total[1m]) == 0 and ignoring (state) magpie_run_state{state="running"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: simulated time stands still. The run is paused, or waits for a worker."
      - alert: MagpieRunBehind
        expr: magpie_lag_seconds > 10 and ignoring (state) magpie_run_state{state="running"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: the run is {{ $value | humanizeDuration }} behind its pace."

  # A site may start in the dark, so its service and its margins are judged only after a simulated day.
  - name: magpie-network
    rules:
      - alert: MagpieReportersUnheard
        expr: magpie_reporters - magpie_reporters_heard > 0 and magpie_simulated_seconds_total >= 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: {{ $value }} reporters have never been heard."
      - alert: MagpieYieldLow
        expr: magpie_yield_ratio{hours="lit"} < 0.9 and ignoring (hours) magpie_simulated_seconds_total >= 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: the yield in lit hours is {{ $value | humanizePercentage }}."
      - alert: MagpieGroupYieldLow
        expr: magpie_group_yield_ratio{hours="lit"} < 0.9 and ignoring (hours, group) magpie_simulated_seconds_total >= 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: the yield of {{ $labels.group }} in lit hours is {{ $value | humanizePercentage }}."
      - alert: MagpieNotSustainable
        expr: magpie_sustainable == 0 and magpie_simulated_seconds_total >= 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: the result leans on a first charge that the harvest does not make good."
      - alert: MagpieDutyCycleExceeded
        expr: magpie_devices_over_duty_cycle > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.run }}: {{ $value }} devices have sent for longer than the duty cycle allows."
      - alert: MagpieFaultNotRecovered
        expr: magpie_faults_unrecovered > 0 and magpie_faults_active == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.run }}: the network has not recovered from a {{ $labels.kind }} that is over."

  - name: magpie-campaign
    rules:
      - alert: MagpieCampaignRunsFail
        expr: magpie_campaign_runs_total{outcome!="passed"} > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.campaign }}: {{ $value }} runs are {{ $labels.outcome }}."
