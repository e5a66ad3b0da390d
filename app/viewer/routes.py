"""Serves the viewer's files. They hold no data, so they need no API key."""

from pathlib import Path, PurePosixPath

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.staticfiles import StaticFiles

_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With no policy allowed, the browser refuses every attempt to parse a string as markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # Revalidated each time, so that an upgrade never mixes old modules with new.
    "Cache-Control": "no-cache",
}
# Not left to `mimetypes`: it reads the system's tables, and browsers refuse a module of the wrong type.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

_files = StaticFiles(directory=Path(__file__).with_name("static"))

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def get_page(request: Request) -> Response:
    return await _serve(request, "index.html", "text/html")


@router.api_route("/viewer/{name:path}", methods=["GET", "HEAD"])
async def get_asset(request: Request, name: str) -> Response:
    media_type = _MEDIA_TYPES.get(PurePosixPath(name).suffix)
    if media_type is None:
        raise HTTPException(404)
    return await _serve(request, name, media_type)


async def _serve(request: Request, name: str, media_type: str) -> Response:
    response = await _files.get_response(name, request.scope)
    response.headers.update({**_HEADERS, "Content-Type": f"{media_type}; charset=utf-8"})
    return response
