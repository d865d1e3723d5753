"""Downloads with bounded patience. Proxy variables are honoured, except offline."""

import ipaddress
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from densebench import __version__
from densebench.limits import Limits

RETRIED = {408, 429, 500, 502, 503, 504}
CHUNK_BYTES = 2**16

Progress = Callable[[str, int, int | None], None]  # the URL, bytes so far, bytes in all


class Unavailable(Exception):
    """One source cannot supply a file."""


class NotFound(Unavailable):
    """The source works, and does not have the file."""


class _Passing(Unavailable):
    def __init__(self, reason: str, wait: float | None = None) -> None:
        super().__init__(reason)
        self.wait = wait


@dataclass
class Downloader:
    """Remembers what failed, so that a dead host or URL is paid for once."""

    limits: Limits = field(default_factory=Limits.from_environment)
    progress: Progress | None = None
    offline: bool = False  # only loopback is asked, and never through a proxy
    attempts: int = 3
    connect_seconds: float = 4.0
    stall_seconds: float = 15.0
    backoff_seconds: float = 0.5
    max_wait_seconds: float = 30.0  # a longer Retry-After is taken as a refusal
    min_bytes_per_second: float = 1000.0  # a trickle is a stall too
    _failed: dict[str, Unavailable] = field(default_factory=dict)

    def get(self, url: str, target: Path) -> str:
        """Save `url` as `target`. Gives the address that redirects led to."""
        for key in (urlsplit(url).netloc, url):
            if key in self._failed:
                raise self._failed[key]
        attempt = 1
        while True:
            try:
                return self._attempt(url, target)
            except Unavailable as failure:
                target.unlink(missing_ok=True)
                if isinstance(failure, _Passing) and attempt < self.attempts:
                    wait = failure.wait or self.backoff_seconds * 2 ** (attempt - 1)
                    if wait <= self.max_wait_seconds:
                        time.sleep(wait)
                        attempt += 1
                        continue
                self._failed[url] = failure
                raise

    def _attempt(self, url: str, target: Path) -> str:
        headers = {"User-Agent": f"densebench/{__version__}", "Accept-Encoding": "identity"}
        patience = (self.connect_seconds, self.stall_seconds)
        try:
            with (
                self._session() as session,
                session.get(url, headers=headers, timeout=patience, stream=True) as response,
            ):
                status = f"HTTP {response.status_code}"
                if response.status_code in RETRIED:
                    raise _Passing(status, _retry_after(response.headers.get("Retry-After")))
                if response.status_code != 200:
                    raise (NotFound if response.status_code in (403, 404, 410) else Unavailable)(
                        status
                    )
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

    def _session(self) -> requests.Session:
        session = requests.Session()
        if self.offline:
            session.trust_env = False
            session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
            session.hooks["response"].append(_stay_on_loopback)
        return session

    def _save(self, url: str, response: requests.Response, target: Path) -> None:
        declared = response.headers.get("Content-Length", "")
        total, size, began = int(declared) if declared.isdecimal() else None, 0, time.monotonic()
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


def _retry_after(header: str | None) -> float | None:
    if header is None:
        return None
    if header.strip().isdecimal():
        return float(header)
    try:
        return max((parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds(), 0.0)
    except (TypeError, ValueError):
        return None
