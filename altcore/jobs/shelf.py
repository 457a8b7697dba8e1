"""The list of one browser's studies, reached by that browser's own secret key."""

import hashlib
import hmac
from dataclasses import dataclass

from altcore.jobs.store_file import LASTING
from altcore.jobs.workspace import Service, Workspace


@dataclass(frozen=True)
class Shelf:
    """The tokens are masked with the key, so that a copy of the store gives away no study's address."""

    service: Service
    key: str

    def add(self, token: str) -> None:
        name = f"study {self._digest(token).hex()}"
        if name not in self.service.store.hold(self._token).values:
            self.service.store.put(self._token, {name: self._masked(name, token.encode()).hex(), LASTING: ""})

    def studies(self) -> list[Workspace]:
        """The latest change first. Those that are gone leave the list."""
        parts = self.service.store.hold(self._token).values
        found = {
            name: self.service.workspace(self._masked(name, bytes.fromhex(text)).decode())
            for name, text in parts.items()
            if name.startswith("study ")
        }
        if gone := [name for name, work in found.items() if work.is_new and not work.is_hidden]:
            self.service.store.put(self._token, dict.fromkeys(gone))
        return sorted((work for work in found.values() if not work.is_new), key=lambda work: -work.changed)

    @property
    def _token(self) -> str:
        """Of a form that no address can have."""
        return f"shelf {self.key}"

    def _digest(self, text: str) -> bytes:
        return hmac.digest(self.key.encode(), text.encode(), hashlib.sha256)

    def _masked(self, name: str, data: bytes) -> bytes:
        return bytes(one ^ other for one, other in zip(data, self._digest(name), strict=True))
