#!/usr/bin/env python3
"""A start for `cell --exec`: it reads one state, and prints what a radio and a traffic shaper would be told."""
import json
import sys

state = json.load(sys.stdin)
steps = ["on the air" if state["on_air"] else "on the cable"]
for helper in state["plan"]["helpers"] if state["plan"] else []:
    precoder = [complex(*weight) for weight in helper["precoder"]]
    power_w = sum(abs(weight) ** 2 for weight in precoder)
    steps.append(f"send {helper['rate_bps'] / 1e6:.1f} Mbit/s to {helper['cell']} at {power_w:.2f} W")
for cell, rate_bps in state["admitted_bps"].items():
    steps.append(f"admit {rate_bps / 1e6:.1f} Mbit/s from {cell}")
print(f"{state['cell']}: {', '.join(steps)}")
