"""The safeguarded run: the ordinary continuation, and a search if that does not explain the data.

Each strategy of the search proposes scenes that Newton's method could not have reached, and takes
the promising ones up through the frequencies. The best by `selection.cost` is kept.
"""

from .cloud.levels import glance as glance
from .plan import safeguarded_run as safeguarded_run
