"""Downloads with bounded patience. Proxy variables are honoured, except offline."""

import ipaddress
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from densebench import __version__
from densebench.formats.limits import Limits

TOO_MANY_REQUESTS = 429
RETRIED = {408, TOO_MANY_REQUESTS, 500, 502, 503, 504}
ABSENT = {403, 404, 410}
CHUNK_BYTES = 2**16
MAX_PAGE_CHARACTERS = 2**22

Progress = Callable[[str, int, int | None], None]  # the URL, bytes so far, bytes in all


class Unavailable(Exception):
    """One source cannot supply a file."""


class NotFound(Unavailable):
    """The source works, and does not have the file."""


class Unreachable(Unavailable):
    """No server has answered."""


class _Passing(Unavailable):
    """Another attempt may succeed."""

    wait = 0.0  # the seconds that the server has asked for
    busy_host = ""  # that has asked for fewer requests, whatever their URL


@dataclass
class Downloader:
    """Remembers what failed, so that a dead host or URL is paid for once."""

    limits: Limits = field(default_factory=Limits.from_environment)
    progress: Progress | None = None
    offline: bool = False  # only loopback is asked, and never through a proxy
    retry: urllib3.Retry = field(default_factory=lambda: urllib3.Retry(2, backoff_factor=0.5))
    connect_seconds: float = 4.0
    stall_seconds: float = 15.0
    max_wait_seconds: float = 30.0  # a longer Retry-After is taken as a refusal
    min_bytes_per_second: float = 1000.0  # a trickle is a stall too
    _failed: dict[str, Unavailable] = field(default_factory=dict)  # by URL, site or host
    _held_until: dict[str, float] = field(default_factory=dict)  # by host, after a 429

    def get(self, url: str, target: Path) -> str:
        """Save `url` as `target`. Gives the address that redirects led to."""
        retry = self.retry  # applied here, since an adapter would not see a body that is cut short
        while True:
            try:
                with self._response(url) as response:
                    self._save(url, response, target)
                    return response.url
            except _Passing as failure:
                if not retry.total or failure.wait > self.max_wait_seconds:
                    self._failed[failure.busy_host or url] = Unavailable(str(failure))
                    raise
                retry = retry.increment()
                wait = failure.wait or retry.get_backoff_time()
                if failure.busy_host:
                    self._held_until[failure.busy_host] = time.monotonic() + wait
                else:
                    time.sleep(wait)
            except Unavailable as failure:
                self._failed[url] = failure
                raise

    def page(self, url: str) -> tuple[str, str]:
        """The address that redirects led to, and the text there. Any thread may call this."""
        quiet = replace(self, progress=None)  # it shares what has failed
        with TemporaryDirectory() as scratch:
            address = quiet.get(url, file := Path(scratch, "page"))
            with file.open(encoding="utf-8", errors="replace") as text:
                return address, text.read(MAX_PAGE_CHARACTERS)

    def _admit(self, url: str) -> None:
        """Every request passes here, also one that a redirect leads to."""
        for key in (_host(url), _site(url), url):
            if key in self._failed:
                raise self._failed[key]
        if (wait := self._held_until.get(_host(url), 0.0) - time.monotonic()) > 0:
            time.sleep(wait)

    @contextmanager
    def _response(self, url: str) -> Iterator[requests.Response]:
        """Whatever goes wrong, also while its body is read, is raised as Unavailable."""
        headers = {"User-Agent": f"densebench/{__version__}", "Accept-Encoding": "identity"}
        patience = (self.connect_seconds, self.stall_seconds)
        try:
            self._admit(url)
            with (
                self._session() as session,
                session.get(url, headers=headers, timeout=patience, stream=True) as response,
            ):
                if response.status_code != 200:
                    raise self._refusal(response)
                yield response
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise Unavailable("stalled: no data came in time") from None
        except urllib3.exceptions.ProtocolError:
            raise _Passing("the body was cut short") from None
        except requests.exceptions.SSLError:
            raise Unreachable("its TLS certificate or handshake was refused") from None
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                raise _Passing("the connection was dropped") from None
            site = _site(str(error.request.url) if error.request else url)
            via = " through the proxy" if isinstance(error, requests.exceptions.ProxyError) else ""
            failure = self._failed[site] = Unreachable(f"the host cannot be reached{via}")
            raise failure from None
        except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
            raise Unavailable(f"the request failed ({type(error).__name__})") from None

    def _refusal(self, response: requests.Response) -> Unavailable:
        reason = f"HTTP {response.status_code}"
        if response.status_code not in RETRIED:
            return NotFound(reason) if response.status_code in ABSENT else Unavailable(reason)
        passing = _Passing(reason)
        if response.status_code == TOO_MANY_REQUESTS:
            passing.busy_host = _host(response.url)
        with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            passing.wait = self.retry.get_retry_after(response.raw) or 0.0
        return passing

    def _session(self) -> requests.Session:
        session = requests.Session()
        session.hooks["response"].append(self._before_redirect)
        if self.offline:
            session.trust_env = False
            session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        return session

    def _before_redirect(self, response: requests.Response, **_: object) -> None:
        if response.is_redirect:
            target = urljoin(response.url, response.headers["Location"])
            if self.offline and not is_loopback(target):
                raise Unavailable("it redirects away from this machine, and densebench is offline")
            self._admit(target)

    def _save(self, url: str, response: requests.Response, target: Path) -> None:
        declared = response.headers.get("Content-Length", "")
        total = int(declared) if declared.isdecimal() else None
        size, began = 0, time.monotonic()
        # Some servers label a .gz file as gzip-encoded; its checksum is of the file as it stands.
        decode = not urlsplit(url).path.endswith(".gz")
        with target.open("wb") as out:
            while chunk := response.raw.read1(CHUNK_BYTES, decode_content=decode):
                size += out.write(chunk)
                if max(size, total or 0) > self.limits.file_bytes:
                    raise Unavailable(f"larger than {self.limits.describe('file_bytes')}")
                if time.monotonic() - began > self.stall_seconds + size / self.min_bytes_per_second:
                    raise Unavailable("stalled: the data came too slowly")
                if self.progress:
                    self.progress(url, size, total)


def _host(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2].lower()


def _site(url: str) -> str:
    """A host that refuses https may still answer http."""
    return f"{urlsplit(url).scheme}://{_host(url)}"


def is_loopback(url: str) -> bool:
    # By the parser that makes the connection: another one can find another host in an odd URL.
    try:
        host = (urllib3.util.parse_url(url).host or "").strip("[]")
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
