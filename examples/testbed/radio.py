#!/usr/bin/env python3
"""A start for `cell --radio`: it follows the agent's states, and reports on each stream that this cell receives."""
import json
import sys
import threading
import time

state = None


def set_radio(new_state):
    """Load the slots and precoders of new_state["schedule"], and of each schedule in new_state["admitted"]."""


def sinr_db(sender, slot):
    """Ask your radio. With None, nothing is reported."""
    return None


def received_streams(state):
    """A cut cell receives its down slots, and a helper the up slots that name it."""
    schedules = [(state["schedule"], "down", None)]
    schedules += [(cut["schedule"], "up", cut["cell"]) for cut in state["admitted"]]
    for schedule, direction, cut_cell in schedules:
        for index, slot in enumerate(schedule["slots"] if schedule else []):
            for helper in slot["helpers"] if slot["direction"] == direction else []:
                if cut_cell is None or helper["cell"] == state["cell"]:
                    yield cut_cell or helper["cell"], schedule["id"], index


def report():
    while True:
        for sender, schedule, slot in received_streams(state) if state else []:
            measured = sinr_db(sender, slot)
            if measured is not None:
                print(json.dumps({"from": sender, "schedule": schedule, "slot": slot, "sinr_db": measured}), flush=True)
        time.sleep(0.02)


threading.Thread(target=report, daemon=True).start()
for line in sys.stdin:
    state = json.loads(line)
    set_radio(state)
