"""How a server is set up. It is read from the environment, so that every replica agrees."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUNDLED = Path(__file__).resolve().parents[1] / "data" / "studies"


@dataclass(frozen=True)
class Hosting:
    studies: Path = BUNDLED
    read_only: bool = False
    allow: tuple[str, ...] = ()  # addresses and domains that may sign in; * for anyone who does

    @classmethod
    def of(cls, environment: Mapping[str, str]) -> "Hosting":
        return cls(
            Path(environment.get("MODALSPLIT_STUDIES") or BUNDLED),
            environment.get("MODALSPLIT_READ_ONLY", "").strip().lower()
            not in ("", "0", "false", "no"),
            tuple(environment.get("MODALSPLIT_ALLOW", "").lower().replace(",", " ").split()),
        )

    def admits(self, claims: Mapping[str, Any]) -> bool:
        """By the provider's word on the visitor's address. A domain does not cover its subdomains."""
        address = str(claims.get("email") or "").strip().lower()
        _, at, domain = address.rpartition("@")
        verified = str(claims.get("email_verified", True)).lower() == "true"
        return (
            bool(at) and verified and bool({"*", address, domain, f"@{domain}"} & set(self.allow))
        )
