"""What a file that is not MPS seems to be."""

import re

_LP_TEXT = re.compile(r"\s*(?:(?:min|max)(?:imi[sz]e|imum)?\b|\\|/\*)", re.IGNORECASE)
_MPS_TEXT = re.compile(r"\s*(?:\*|NAME|ROWS|OBJSENSE)", re.IGNORECASE)


def is_cplex_lp(head: str, name: str) -> bool:
    """A file that only calls itself one counts too, so that its fault is named in that format."""
    head = head.lstrip("\ufeff")
    called_so = ".lp." in f"{name.lower()}." and not (_MPS_TEXT.match(head) or seems_to_be(head))
    return bool(_LP_TEXT.match(head)) or called_so


def seems_to_be(head: str) -> str | None:
    """A description from the first few thousand characters, or None if they could be MPS."""
    text = head.lstrip("\ufeff \t\r\n")
    if not text:
        return "the file is empty"
    if text.startswith("<"):
        return "this seems to be an HTML page (a failed download?), not MPS"
    if text.startswith("PK\x03\x04") or text[257:262] == "ustar":
        return "this seems to be an archive that is packed again: unpack it first"
    if "\0" in text:
        return "this seems to be binary data, not MPS"
    return None
