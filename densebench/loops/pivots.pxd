# What a pivot becomes. Each is passed times its own sign, so that a sound one is positive.
from libc.math cimport fabs

# One that is not above its floor is raised to that, or to its own size if it has the wrong sign.
# With no floor it has broken down, and a huge value takes its row out of the system, as in PCx.
cdef inline double repaired(double pivot, double floor, double huge) noexcept nogil:
    if pivot > floor:
        return pivot
    return max(floor, fabs(pivot)) if floor > 0.0 else huge
