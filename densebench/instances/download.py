"""Downloads with bounded patience. Proxy variables are honoured, except offline."""

import ipaddress
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from densebench import __version__
from densebench.limits import Limits

RETRIED = {408, 429, 500, 502, 503, 504}
ABSENT = {403, 404, 410}
CHUNK_BYTES = 2**16

Progress = Callable[[str, int, int | None], None]  # the URL, bytes so far, bytes in all


class Unavailable(Exception):
    """One source cannot supply a file."""


class NotFound(Unavailable):
    """The source works, and does not have the file."""


class _Passing(Unavailable):
    """Another attempt may succeed."""

    wait: float | None = None  # the seconds that the server has asked for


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
    _failed: dict[str, Unavailable] = field(default_factory=dict)

    def get(self, url: str, target: Path) -> str:
        """Save `url` as `target`. Gives the address that redirects led to."""
        for key in (urlsplit(url).netloc, url):
            if key in self._failed:
                raise self._failed[key]
        retry = self.retry  # applied here, since an adapter would not see a body that is cut short
        while True:
            try:
                return self._attempt(url, target)
            except Unavailable as failure:
                target.unlink(missing_ok=True)
                if not (isinstance(failure, _Passing) and retry.total):
                    self._failed[url] = failure
                    raise
                retry = retry.increment()
                time.sleep(failure.wait or retry.get_backoff_time())

    def _attempt(self, url: str, target: Path) -> str:
        headers = {"User-Agent": f"densebench/{__version__}", "Accept-Encoding": "identity"}
        patience = (self.connect_seconds, self.stall_seconds)
        try:
            with (
                self._session() as session,
                session.get(url, headers=headers, timeout=patience, stream=True) as response,
            ):
                if response.status_code != 200:
                    raise self._refusal(response)
                self._save(url, response, target)
                return response.url
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise Unavailable(f"stalled for {self.stall_seconds:g} s") from None
        except urllib3.exceptions.ProtocolError:
            raise _Passing("the body was cut short") from None
        except requests.exceptions.SSLError:
            raise Unavailable("its TLS certificate or handshake was refused") from None
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                raise _Passing("the connection was dropped") from None
            host = urlsplit(error.request.url if error.request else url).netloc
            via = " through the proxy" if isinstance(error, requests.exceptions.ProxyError) else ""
            failure = self._failed[str(host)] = Unavailable(f"the host cannot be reached{via}")
            raise failure from None
        except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
            raise Unavailable(f"the request failed ({type(error).__name__})") from None

    def _refusal(self, response: requests.Response) -> Unavailable:
        reason = f"HTTP {response.status_code}"
        if response.status_code not in RETRIED:
            return NotFound(reason) if response.status_code in ABSENT else Unavailable(reason)
        passing = _Passing(reason)
        with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            passing.wait = self.retry.get_retry_after(response.raw)
        return Unavailable(reason) if (passing.wait or 0) > self.max_wait_seconds else passing

    def _session(self) -> requests.Session:
        session = requests.Session()
        if self.offline:
            session.trust_env = False
            session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
            session.hooks["response"].append(_stay_on_loopback)
        return session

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


def is_loopback(url: str) -> bool:
    # By the parser that makes the connection: another one can find another host in an odd URL.
    try:
        host = (urllib3.util.parse_url(url).host or "").strip("[]")
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _stay_on_loopback(response: requests.Response, **_: object) -> None:
    if response.is_redirect and not is_loopback(
        urljoin(response.url, response.headers["Location"])
    ):
        raise Unavailable("it redirects away from this machine, and densebench is offline")
