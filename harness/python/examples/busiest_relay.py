"""Kills the relay that carries the most readings, and plots the repair. Usage: busiest_relay.py MANIFEST"""
import sys
import magpie

with magpie.start(sys.argv[1]) as run:
    run.step(run.status().duration_s / 2)
    relay = max(run.devices(), key=lambda device: device.relayed)
    run.inject(kind="node_outage", nodes=[relay.id])
readings = run.result().readings.eval("hour = taken_s / 3600 \n delay_min = (received_s - taken_s) / 60")
readings.plot.scatter("hour", "delay_min", s=3, title=f"Relay {relay.id} dies halfway").figure.savefig("repair.png")
