"""/ and /page: the weekly run for someone with no terminal. The page itself uses only the public API."""

from importlib.resources import files

from fastapi import APIRouter, Response

from service.errors import NotFound

router = APIRouter(include_in_schema=False)

_SERVICE = files("service")
_PARTS = {
    "page.css": (_SERVICE / "page" / "page.css", "text/css"),
    "run.css": (_SERVICE / "report" / "templates" / "run.css", "text/css"),
    **{
        script: (_SERVICE / "page" / script, "text/javascript")
        for script in ("main.js", "api.js", "dom.js", "form.js", "readings.js", "item.js")
    },
}
# An item's report is shown in a frame that inherits this policy, and brings its own style.
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
}


@router.api_route("/", methods=["GET", "HEAD"])
def home() -> Response:
    return Response((_SERVICE / "page" / "index.html").read_bytes(), headers=_HEADERS, media_type="text/html")


@router.get("/page/{name}")
def page_part(name: str) -> Response:
    if name not in _PARTS:
        raise NotFound("part of the page", "name")
    file, media_type = _PARTS[name]
    return Response(file.read_bytes(), headers=_HEADERS, media_type=media_type)
