"""When a number is taken for rounding. Each is a share of the terms that it came from."""

import numpy as np

Extended = np.longdouble  # its 11 more bits make up for some of the digits that cancel

LAST_BITS = 4.0 * np.finfo(float).eps  # what one sum or quotient of rounded numbers can leave
RESIDUE = 1e-14  # what the program that wrote an LP can leave of a zero: some dozens of roundings
ROUNDING = 1e-12  # what the several steps of a solve or of presolve can leave
DATA_ROUNDING = 1e-9  # a smaller contradiction is put down to the digits that data are written with
