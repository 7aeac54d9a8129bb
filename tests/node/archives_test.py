"""A member that `archive` leaves out would silently start afresh in a resumed run."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# By header: the members that the constructor sets for good, or that hold nothing between two calls.
# The chip's `sent` and `output` are filled only on a bench, and its `flash_` is saved page by page.
FIXED = {
    "adapter": "commands_ config_ deliveries_ packet_ program_ radio_ settings_",
    "adc_model": "sensor_signal",
    "alarm_meter": "judged_from_ within_",
    "alarm_times": "mean_",
    "am1805_model": "on_line_",
    "board_model": "wiring",
    "books": "observers_",
    "bus": "actions_ gates_ lanes_ notices on_request port_only previous_ reset_actions_ timer_actions_ watches_",
    "capacitor": "boot_ design_ efficiency_ initial_ off_",
    "checker": "boot_levels_ promises_",
    "circuit": "clamp_ design_ esr_ half_picofarads_ ideal_ most_leakage_",
    "columns": "capacity_ rows_ used_",
    "context": "device_ limits_ records_ unanswered_",
    "controller": "hardware_ levels_ program_",
    "comparator_model": "supply_",
    "cortex": "flash_ registers_ watcher",
    "counter_model": "on_trigger_",
    "fault_spans": "resolution_",
    "flash_model": "endurance erase_time word_time",
    "harvester": "constant_ exposure_ own_factor_ store_ trace_ trace_start_",
    "histogram": "bounds_",
    "injector": "seed_ sinks_ twins_",
    "installations": "steps_",
    "liveness": "period_ stated_limit_",
    "main_radio_model": "on_flags sent",
    "medium": "capture_db_ hearings_ interference_ lookahead_ overlapping_ physical_ seed_ shared_band_"
    " shortest_wake_delay_ topology_ wake_lookahead_",
    "oscillator_model": "on_slow_clock_change_",
    "power_ledger": "judge_from_ late_from_",
    "reach": "firmware_ measured_over_time_ paths_ sinks_ topology_",
    "pin_model": "listeners_ traced_",
    "region_rule": "end_ region_",
    "round_clock": "lead_ tick_",
    "sequencer_model": "in_deepstop_",
    "service_ledger": "period_",
    "slot_accounting": "lead_ period_ tick_",
    "slot_timing": "age_limit_ drift_bound_ nearness_ tick_",
    "sources": "always_ready_ end_ generators_ most_delivered_ power_ settled_ settles_at_ wiring_",
    "storage": "backup_byte_time_ endurance_ flash_erase_time_ flash_word_time_",
    "thermal_drift": "places_",
    "stimulus": "targets_ wiring_",
    "supply_model": "millivolts_ nvic_",
    "truth": "reporters_",
    "uart_model": "output",
    "wake_receiver": "jitter_ listen_power_",
    "wake_receiver_model": "latency on_frame_",
    "yield_series": "period_",
}


def members_of(body: str) -> Iterator[str]:
    """But for references, the wiring between a board's models, and their timers, whose state the bus has."""
    body = re.sub(r">\n {6}", "> ", body)  # The formatter may put a name below its type.
    for line in re.findall(r"^  (?!static|using|friend|struct|class|enum|template|Timer |Instance )(\w.*)", body, re.M):
        declared = re.sub(r"//.*|<.*>|\{[^{}]*\}|\{.*|=[^,;]*", "", line)
        if not re.search(r"[(&]|(Bus|Cortex|Models?|Traits)\* ", declared):
            yield from re.findall(r"(\w+) *(?:[,;]|$)", declared)


def unsaved_members(header: Path) -> Iterator[str]:
    """Of each class whose `archive` is in this header or, for a machine, the source beside it: the members that it does not name."""
    source = header.with_suffix(".cpp")
    for body in re.findall(r"^class [^;]*?\{.*?^};", header.read_text(), re.M | re.S):
        saved = re.search(r"^  void archive\(auto& archive\) \{(.*?)\}$", body, re.M | re.S)
        if not saved and "public node::Machine" in body:
            saved = re.search(r"::archive\(.*?\{(.*?)^\}", source.read_text(), re.M | re.S)
        if saved:
            yield from (member for member in members_of(body) if not re.search(rf"\b{member}\b", saved[1]))


headers = [*ROOT.glob("node/**/*.h"), *ROOT.glob("harness/**/*.h"), ROOT / "firmware/c/adapter.h"]
found = {header.stem: " ".join(members) for header in headers if (members := sorted(unsaved_members(header)))}
for stem in sorted(found.keys() | FIXED.keys()):
    if found.get(stem) != FIXED.get(stem):
        print(f"{stem}.h does not archive '{found.get(stem, '')}'. Add what can change to archive(), and the rest to FIXED.")
sys.exit(found != FIXED)
