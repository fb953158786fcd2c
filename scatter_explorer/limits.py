"""Limits on the work that one input may ask for. Each is far above real use."""

#: Quadrature points on a boundary.
POINTS = 100_000
#: Quadrature points for the dense solver, whose matrix then takes 4 GB.
DENSE_POINTS = 16_000
#: Wavelengths round the perimeter of an obstacle.
WAVELENGTHS = 2_000
#: The highest mode of a Newton update.
BANDLIMIT = 2_000
#: Frequencies in one set of measurements.
FREQUENCIES = 2_000
#: Sources, and receivers, at one frequency.
STATIONS = 4_096
#: Pairs of a source and a receiver, over all frequencies.
VALUES = 10_000_000
