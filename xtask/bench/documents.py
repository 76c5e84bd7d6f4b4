#!/usr/bin/env python3
"""Prints a document of about LINES lines. Usage: documents.py code|json LINES"""

import json
import sys

SECTION = """\
// The fare for zone @N, in pence.
fare@N = ({minutes:, peak: = false}) => if(
    peak,
    then: $ minutes | mul(@RATE) | add(150),
    else: $ minutes | mul(@RATE),
);
takings@N = [{minutes: 12, peak: true}, {minutes: @RATE, stop: "Süd @N"}]
| transform(fare@N)
| sum
| add(@EARLIER);
"""


def code(lines):
    earlier = "0"
    for n in range(lines // len(SECTION.splitlines())):
        yield SECTION.replace("@N", str(n)).replace("@RATE", str(n % 9 + 2)).replace("@EARLIER", earlier)
        earlier = f"takings{n}"
    yield earlier + "\n"


def stations(lines):
    def station(n):
        place = {"lat": 47 + n % 300 / 100, "lon": -(n % 170) - 0.5}
        return {"code": n + 1, "label": f"Süd {n}", "place": place, "stepFree": n % 3 == 0, "note": None}

    yield json.dumps({"stations": [station(n) for n in range(lines // 10)]}, indent=2, ensure_ascii=False)
    yield "\n"


if __name__ == "__main__":
    kind, lines = sys.argv[1:]
    parts = {"code": code, "json": stations}[kind](int(lines))
    sys.stdout.buffer.write("".join(parts).encode())
