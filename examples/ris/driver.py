"""A driver for `ris-backhaul ris serve --driver exec --device "python3 driver.py"`.

Put your vendor's calls in Board. As it stands, it only remembers the pattern.
"""

import json
import sys


class Board:
    def __init__(self):
        """Open the board. If this raises, the controller starts the program again."""
        self.pattern = None

    def write(self, pattern):
        """Show one state for each element, and return once the board has taken them."""
        self.pattern = pattern

    def read(self):
        """Return what the board shows, or None if it cannot say."""
        return self.pattern


board = Board()
for line in sys.stdin:
    request = json.loads(line)
    reply = {"id": request["id"]}
    try:
        if request["op"] == "write":
            board.write(request["pattern"])
        elif request["op"] == "read":
            reply["pattern"] = board.read()
        else:
            reply["error"] = f"unknown op {request['op']}"
    except OSError as error:
        # The board is gone. Ending here has it opened afresh.
        sys.exit(str(error))
    except Exception as error:
        reply["error"] = str(error)
    print(json.dumps(reply), flush=True)
