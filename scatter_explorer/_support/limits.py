"""Limits on the work that one input may ask for. Each is far above real use."""

#: Quadrature points on a boundary.
POINTS = 100_000
#: Quadrature points for the dense solver, whose matrix then takes 4 GB.
DENSE_POINTS = 16_000
#: Wavelengths round the perimeter of an obstacle.
WAVELENGTHS = 2_000
#: Bodies in a scene.
BODIES = 64
#: The highest mode of a Newton update.
BANDLIMIT = 2_000
#: Frequencies in one set of measurements.
FREQUENCIES = 2_000
#: Sources, and receivers, at one frequency.
STATIONS = 4_096
#: Pairs of a source and a receiver, over all frequencies.
VALUES = 25_000_000

#: Bytes in a file that is held whole, and again in what it unpacks to.
FILE_BYTES = 256 * 2**20
#: Bytes in an SVG drawing, with every copy that it makes of its own parts.
DRAWING_BYTES = 4 * 2**20
#: Entries in one array of a file, of which no more than `VALUES` are kept.
ARRAY_ENTRIES = 200_000_000
#: Rows in a table.
ROWS = 2_000_000
#: Columns in a table.
COLUMNS = 256
#: Characters in one row of a text file.
ROW_LENGTH = 65_536
#: Pixels in a silhouette.
PIXELS = 64_000_000
#: Points in an outline.
OUTLINE_POINTS = 100_000
#: An outline's length over its width.
OUTLINE_WINDING = 200
#: A wavenumber in a file. Visible light has 1e7 per metre; more is a radio frequency in Hz.
WAVENUMBER = 1e8
#: A file's highest wavenumber over its lowest.
WAVENUMBER_RATIO = 1e5
#: k times a station's distance from the origin. Further out, rounding spoils the phase.
PHASE = 1e8
