"""Optional API keys."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.http.problems import ProblemError
from app.service import TheService

_bearer = HTTPBearer(
    auto_error=False, scheme_name="apiKey", description="Needed only where STAFFLINE_API_KEYS is set."
)


async def authenticate(
    service: TheService, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> str | None:
    """The digest of the caller's key, or None where the service has no keys.

    FastAPI parses a declared body before it runs dependencies. Routes therefore declare none, and read theirs
    with `app.http.uploads`, after this check.
    """
    keys = service.settings.api_keys
    if not keys:
        return None
    if credentials is None:
        raise ProblemError(401, "missing_key", "Send an API key, as `Authorization: Bearer KEY`.")
    # Digests have one length, and every key is tried, so the time taken says nothing about any of them.
    offered = _digest(credentials.credentials.encode("latin-1"))
    if not sum(hmac.compare_digest(offered, _digest(key.get_secret_value().encode())) for key in keys):
        raise ProblemError(401, "wrong_key", "The API key is not one of this service's.")
    return offered


def _digest(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()
