#!/usr/bin/env bash
# Runs a manifest at a watchable pace on a medium and two workers, with the live view, with Prometheus scraping all
# three, and with Grafana if it is installed. Everything listens on loopback, and ends with this script.
set -euo pipefail

HERE=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
MAGPIE=${MAGPIE:-magpie}
GRAFANA_HOME=${GRAFANA_HOME:-/usr/share/grafana}

usage() {
  cat <<'END'
usage: watch.sh MANIFEST --out DIR [OPTION...]

  --speed X            times real time (default 15)
  --hold TIME          stay up this long after the run (default 1d); Ctrl-C ends it sooner
  --port N             for Prometheus (default 19090; 0 is any free one)
  --grafana-port N     (default 13000)
  --no-grafana
  --open               show the live view in the desktop's browser

MAGPIE names the program, and GRAFANA_HOME the folder that Grafana is installed in.
END
}

die() {
  echo "error: $1" >&2
  exit "${2:-2}"
}

manifest='' out='' speed=15 hold=1d port=19090 grafana_port=13000 open=
while (($# > 0)); do
  case $1 in
    -h | --help) usage && exit ;;
    --out | --speed | --hold | --port | --grafana-port)
      (($# > 1)) || die "$1 needs a value"
      option=${1#--}
      printf -v "${option//-/_}" %s "$2"
      shift
      ;;
    --no-grafana) GRAFANA_HOME= ;;
    --open) open=yes ;;
    -*) die "unknown option $1" ;;
    *) manifest=$1 ;;
  esac
  shift
done
[[ -n $manifest && -n $out ]] || { usage >&2 && exit 2; }
command -v prometheus >/dev/null || die "Prometheus is not installed; Debian's package is prometheus"

scratch=$(mktemp -d)
started=()
finish() {
  trap '' INT TERM HUP
  # One by one, so that the medium has written its results before it loses a worker.
  for process in "${started[@]}"; do
    kill "$process" 2>/dev/null || true
    wait "$process" 2>/dev/null || true
  done
  rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 130' INT TERM HUP

# start NAME COMMAND...: in a session of its own, so that Ctrl-C reaches only this script.
start() {
  : >"$scratch/$1.log"
  setsid "${@:2}" </dev/null 2>>"$scratch/$1.log" &
  started+=($!)
}

# await NAME COMMAND...: repeats the command until it succeeds, while the process started last lives.
await() {
  local deadline=$((SECONDS + 60))
  until "${@:2}"; do
    if ! kill -0 "${started[-1]}" 2>/dev/null || ((SECONDS > deadline)); then
      tail -n 5 "$scratch/$1.log" >&2
      die "$1 did not start"
    fi
    sleep 0.1
  done
}

# address_after NAME TEXT: the loopback address that follows the text in that log.
address_after() { grep -m 1 -oP "$2\\K127\\.0\\.0\\.1:[0-9]+" "$scratch/$1.log"; }
all_scraped() {
  [[ $(promtool query instant "http://$prometheus" 'count(up == 1)' 2>/dev/null) == '{} => 3 '* ]]
}

start medium "$MAGPIE" medium "$manifest" --out "$out" --listen 127.0.0.1:0 --workers 2 --speed "$speed" --paused \
  --metrics 127.0.0.1:0 --web 127.0.0.1:0 --web-hold "$hold"
medium=$(await medium address_after medium 'listening on ')
medium_metrics=$(address_after medium 'metrics at http://')
view=$(grep -m 1 -oP 'live view at \K.*' "$scratch/medium.log")
workers=()
for name in worker-1 worker-2; do
  start "$name" "$MAGPIE" worker --medium "$medium" --name "$name" --metrics 127.0.0.1:0 --metrics-hold "$hold"
  workers+=("$(await "$name" address_after "$name" 'metrics at http://')")
done

cp "$HERE/alerts.yaml" "$scratch"
cat >"$scratch/prometheus.yml" <<END
global: {scrape_interval: 1s, evaluation_interval: 5s}
rule_files: [alerts.yaml]
scrape_configs:
  - {job_name: medium, static_configs: [{targets: ["$medium_metrics"]}]}
  - {job_name: worker, static_configs: [{targets: ["${workers[0]}", "${workers[1]}"]}]}
END
start prometheus prometheus --config.file "$scratch/prometheus.yml" --storage.tsdb.path "$scratch/series" \
  --web.listen-address "127.0.0.1:$port"
prometheus=$(await prometheus address_after prometheus 'Listening on".* address=')
await prometheus all_scraped
# Debian's Prometheus 2 has only the classic pages. Elsewhere the root leads to the queries.
queries=
[[ $(prometheus --version 2>&1) != *'version 2.'*debian* ]] || queries=classic/graph

grafana="not started${GRAFANA_HOME:+: it is not in $GRAFANA_HOME}"
if [[ -n $GRAFANA_HOME && -x $GRAFANA_HOME/bin/grafana ]]; then
  # Grafana would take every JSON file below the folder for a dashboard, the generator's too.
  mkdir "$scratch/dashboards"
  cp "$HERE"/*.json "$scratch/dashboards"
  # Its own data, no login, and no calls home.
  start grafana env MAGPIE_PROMETHEUS_URL="http://$prometheus" MAGPIE_DASHBOARDS="$scratch/dashboards" \
    GF_PATHS_PROVISIONING="$HERE/provisioning" GF_PATHS_DATA="$scratch/grafana" GF_PATHS_LOGS="$scratch/grafana" \
    GF_PATHS_PLUGINS="$scratch/grafana/plugins" GF_SERVER_HTTP_ADDR=127.0.0.1 GF_SERVER_HTTP_PORT="$grafana_port" \
    GF_AUTH_ANONYMOUS_ENABLED=true GF_ANALYTICS_REPORTING_ENABLED=false GF_ANALYTICS_CHECK_FOR_UPDATES=false \
    "$GRAFANA_HOME/bin/grafana" server --homepath "$GRAFANA_HOME" >>"$scratch/grafana.log"
  await grafana grep -q 'HTTP Server Listen' "$scratch/grafana.log"
  grafana=http://127.0.0.1:$grafana_port/d/magpie-overview
fi

"$MAGPIE" ctl --medium "$medium" resume >/dev/null
if [[ -n $open && -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]] && command -v xdg-open >/dev/null; then
  setsid -f xdg-open "$view" </dev/null >/dev/null 2>&1
fi
cat <<END
Live view   $view
Prometheus  http://$prometheus/$queries
Grafana     $grafana
Metrics     http://$medium_metrics/metrics
Steer it    $MAGPIE ctl --medium $medium inject sink_outage for=1min
Ctrl-C ends it all.
END
wait "${started[0]}" || {
  status=$?
  tail -n 5 "$scratch/medium.log" >&2
  exit "$status"
}
