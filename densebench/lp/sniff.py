"""What a file that is not MPS seems to be."""

import re

_PACKED = re.compile(r"^NAME.*\n(?:\s*\d+){8}\s*\n(?:\s*\d+){3}\s*\n", re.MULTILINE)
_LP_TEXT = re.compile(r"(?:\s*\\.*\n)*\s*(?:min|max)(?:imi[sz]e|imum)?\b", re.IGNORECASE)


def seems_to_be(head: str) -> str | None:
    """A description from the first few thousand characters, or None if they could be MPS."""
    text = head.lstrip("\ufeff \t\r\n")
    if not text:
        return "the file is empty"
    if text.startswith("<"):
        return "this seems to be an HTML page (a failed download?), not MPS"
    if "\0" in text:
        return "this seems to be binary data, not MPS"
    if _PACKED.search(text):
        return (
            "this seems to be Netlib's packed form of MPS: "
            "expand it with Netlib's emps program, then use the result"
        )
    if _LP_TEXT.match(text):
        return "this seems to be CPLEX LP text, not MPS: have a solver write it out as MPS"
    return None
