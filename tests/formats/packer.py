"""A small problem in Netlib's packed form, spelt out item by item."""

from densebench.formats.mps_packed import ALPHABET, BLOCK, check_character


def index(value):
    return ALPHABET[23 + value]


def long_number(head, tail, exponent):
    """Five mantissa digits for the head and two for the tail, which starts with a spare 1."""
    digits = [head // 92**k % 92 for k in range(4, -1, -1)] + list(divmod(tail, 92))
    return "".join(ALPHABET[d] for d in [46 + 6, 50 + exponent, *digits])


ONE, MINUS_ONE, SIX, HALF, MINUS_HALF = "c", "z", "[V", "PS&", "hS&"
FIRST, SECOND = index(1), index(2)  # of the number table
OPEN = index(0)
BODY = [
    HALF + "QR#~",
    "GLOW",
    "NCOST",
    "LHIGH",
    "ESAME",
    OPEN + "X",
    index(1) + ONE + index(2) + FIRST + OPEN + "Y",
    ":* a comment",
    index(1) + SECOND + index(3),
    long_number(123456789, 105, -10) + OPEN + "Z",
    index(4) + MINUS_ONE + OPEN + "W",
    index(4) + SIX,
    OPEN,
    index(2) + MINUS_HALF + index(3) + SIX + OPEN + "OTHER",
    index(1) + SIX,
    OPEN + "R",
    index(3) + ONE,
    OPEN + "B",
    index(1) + index(1) + SIX + index(2) + index(1) + MINUS_ONE + index(4) + index(2),
    index(5) + index(3) + index(6) + index(3) + index(3) + index(4) + FIRST,
]
PLAIN = """NAME TOY
ROWS
 G LOW
 N COST
 L HIGH
 E SAME
COLUMNS
 X LOW 1 COST .5
 Y LOW 2.75 HIGH 1.2345678905
 Z SAME -1
 W SAME 6
RHS
 COST -.5 HIGH 6
RANGES
 HIGH 1
BOUNDS
 UP B X 6
 LO B X -1
 FR B Y
 MI B Z
 FX B W .5
ENDATA
"""


def packed(body=BODY, counts="4 4 2 6 2 3 1 1"):
    lines = ["NAME          TOY", counts, "1 6 2"]
    for at in range(0, len(body), BLOCK):
        block = body[at : at + BLOCK]
        lines += [*block, " " + "".join(map(check_character, block))]
    return "\n".join(lines) + "\n"
