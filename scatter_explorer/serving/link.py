"""The explorer that a link asks for."""

import os

from .._support.errors import InputError
from ..sharing.links import from_query, misspelling, query_of
from ..widgets.explorer import Explorer


def explorer_from_link(link: str | None = None) -> Explorer:
    """An explorer with a link's settings; by default, those in the address of the web page.

    A link that cannot be used gives the default settings, and a message that says why.
    """
    if not isinstance(link, str | None):
        raise InputError(f"link must be text, such as '?shape=kite', not {type(link).__name__}.")
    query = os.environ.get("QUERY_STRING", "") if link is None else query_of(link)
    try:
        experiment = from_query(query)
    except InputError as error:
        explorer = Explorer()
        explorer.report(f"The link's settings were not used. {error}", error=True)
        return explorer
    explorer = Explorer(experiment)
    if doubt := misspelling(query):
        explorer.report(doubt, error=True)
    return explorer
