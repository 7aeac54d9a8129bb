"""Kills the relay that carries the most readings, and plots the repair. Usage: busiest_relay.py MANIFEST"""
import sys
import magpie

with magpie.start(sys.argv[1]) as run:
    run.step(run.status().duration_s / 2)
    relay = max(run.devices(), key=lambda device: device.relayed)
    run.inject(kind="node_outage", nodes=[relay.id])
readings = run.result().readings.assign(hour=lambda r: r.received_s // 3600, last_relay=lambda r: r.relays.str[-1])
readings.value_counts(["hour", "last_relay"]).unstack(fill_value=0).plot.area(lw=0).figure.savefig("repair.png")
