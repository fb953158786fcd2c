"""The two things of ipywidgets 8 that the explorer needs, for version 7, which Colab has.

Both only widen what ipywidgets accepts, so other widgets in the same kernel behave as before.
"""

from functools import wraps
from typing import Any

import ipywidgets


def backport() -> None:
    """Let colours be CSS variables, and give labelled widgets a `tooltip`."""
    if not ipywidgets.__version__.startswith("7."):
        return
    colour, labelled = ipywidgets.Color, ipywidgets.widget_description.DescriptionWidget
    validate, initialize = colour.validate, labelled.__init__

    @wraps(validate)
    def validate_or_variable(self: Any, owner: Any, value: Any) -> Any:
        return value if str(value).startswith("var(--") else validate(self, owner, value)

    @wraps(initialize)
    def initialize_with_tooltip(self: Any, *arguments: Any, **options: Any) -> None:
        if not self.has_trait("tooltip"):
            self.tooltip = options.pop("tooltip", None)
        initialize(self, *arguments, **options)

    colour.validate, labelled.__init__ = validate_or_variable, initialize_with_tooltip
