"""Find the link to Linf.zip on Jordi Castro's page at UPC, without waiting long for a dead site."""

import queue
import re
import threading
import time
from collections.abc import Sequence
from html.parser import HTMLParser
from itertools import groupby
from urllib.parse import unquote, urljoin, urlsplit

from densebench.harness.instances.download import Downloader, NotFound, Unavailable, Unreachable

ARCHIVE = "Linf.zip"
PAGES = (
    "https://www-eio.upc.es/~jcastro/data.html",
    "https://www-eio.upc.edu/~jcastro/data.html",
    "http://www-eio.upc.es/~jcastro/data.html",
    "http://www-eio.upc.edu/~jcastro/data.html",
)
# The wait for the https pages, and then again for any page. It covers the look-up of the name and
# every address of the host, which a socket's own time limit does not.
SECONDS_A_SCHEME = 2.75
# At the end of a link's path, as a value in its query, or as the text that it shows.
NAMES_THE_ARCHIVE = re.compile(
    r"(^|[/=\s])l[_-]?inf\.(zip|tgz|tar(\.\w+)?)($|[?&#;\s])", re.IGNORECASE
)


def archive_links(pages: Sequence[str], downloader: Downloader) -> list[str]:
    """The addresses to try, from the first page that answers with a link. Raises Unavailable.

    The pages of one scheme are asked at once.
    """
    answers: queue.SimpleQueue[list[str] | Unavailable] = queue.SimpleQueue()

    def ask(page: str) -> None:
        try:
            answers.put(_links_on(page, downloader))
        except Unavailable as failure:
            answers.put(failure)

    failures: list[Unavailable] = []
    asked = 0
    for _, same_scheme in groupby(pages, key=lambda page: urlsplit(page).scheme):
        for page in same_scheme:
            threading.Thread(target=ask, args=(page,), daemon=True).start()
            asked += 1
        deadline = time.monotonic() + SECONDS_A_SCHEME
        while len(failures) < asked:
            try:
                answer = answers.get(timeout=max(deadline - time.monotonic(), 0.0))
            except queue.Empty:
                break
            if isinstance(answer, list):
                return answer
            failures.append(answer)
    # What a server has answered says more than another's silence.
    failures.sort(key=lambda failure: isinstance(failure, Unreachable))
    raise failures[0] if failures else Unreachable("the host does not answer")


def _links_on(page: str, downloader: Downloader) -> list[str]:
    address, text = downloader.page(page)
    parser = _Links()
    parser.feed(text)
    by_target = [href for href, _ in parser.links if NAMES_THE_ARCHIVE.search(unquote(href))]
    by_text = [href for href, shown in parser.links if NAMES_THE_ARCHIVE.search(shown)]
    if not by_target + by_text:
        raise NotFound(f"the page has no link to {ARCHIVE}")
    try:
        link = urljoin(urljoin(address, parser.base), (by_target + by_text)[0])
    except ValueError:
        raise NotFound(f"the page's link to {ARCHIVE} is no valid address") from None
    if address.startswith("https:") and link.startswith("http:"):
        return [link.replace("http:", "https:", 1), link]
    return [link]


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.base = ""
        self.links: list[list[str]] = []  # the target of each, and the text that it shows
        self._in_link = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        href = (dict(attrs).get("href") or "").strip()
        if tag == "base":
            self.base = href
        elif href:
            self.links.append([href, ""])
            self._in_link = tag == "a"

    def handle_endtag(self, tag: str) -> None:
        if tag == "a":
            self._in_link = False

    def handle_data(self, data: str) -> None:
        if self._in_link:
            self.links[-1][1] += data
