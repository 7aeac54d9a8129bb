"""A member that `archive` leaves out would silently start afresh in a resumed run, or on an understudy."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# By header: the members that the constructor sets for good, or that hold nothing between two calls.
FIXED = {
    "books": "observers_",
    "capacitor": "always_ready_ clamp_ efficiency_ exposure_ half_picofarads_ initial_ leakage_ trace_",
    "checker": "highest_gates_ promises_ reach_",
    "columns": "capacity_ rows_ used_",
    "fault_spans": "resolution_",
    "harvester": "constant_ hours_ own_factor_ store_ trace_ trace_start_",
    "histogram": "bounds_",
    "injector": "seed_ sinks_ twins_",
    "liveness": "period_ stated_limit_",
    "loss_rule": "promised_",
    "medium": "capture_db_ hearings_ lookahead_ overlapping_ seed_ shared_band_ shortest_wake_delay_ topology_",
    "membership_rules": "promises_",
    "round_clock": "lead_ tick_",
    "slot_ledger": "lead_ period_ tick_",
    "slot_timing": "age_limit_ drift_bound_ nearness_ tick_",
    "truth": "reporters_",
    "wake_receiver": "jitter_ listen_power_",
    "yield_series": "period_",
}


def unsaved_members(header):
    """Of each class that has an inline `archive`: its members, but for references, that it does not name."""
    for body in re.findall(r"^class .*?^};", header.read_text(), re.M | re.S):
        saved = re.search(r"^  void archive\(auto& archive\) \{(.*?)\}", body, re.M | re.S)
        if saved:
            declarations = re.findall(r"^  (?![ /]|static|using|void|explicit)([^(;\n]*)[^;\n]*;", body.split(" private:")[-1], re.M)
            members = re.findall(r"(?<!& )\b([a-z]\w*_)\b", " ".join(declarations))
            yield from (member for member in members if not re.search(rf"\b{member}", saved[1]))


headers = [*ROOT.glob("node/*.h"), *ROOT.glob("harness/**/*.h")]
found = {header.stem: " ".join(members) for header in headers if (members := sorted(unsaved_members(header)))}
for stem in sorted(found.keys() | FIXED.keys()):
    if found.get(stem) != FIXED.get(stem):
        print(f"{stem}.h does not archive '{found.get(stem, '')}'. Add what can change to archive(), and the rest to FIXED.")
sys.exit(found != FIXED)
