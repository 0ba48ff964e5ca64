"""The page's addresses. A view's forms are sent to its own address, and lead back to it."""

import threading
from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from fairsumm.service.review.actions import Actions
from fairsumm.service.review.checking import Checking
from fairsumm.service.review.fields import Fields
from fairsumm.service.review.files import Outdated
from fairsumm.service.review.state import Review
from fairsumm.service.review.views import Views
from fairsumm_lib.errors import InputError
from fairsumm_lib.phrases import without_secrets
from fairsumm_lib.report import terms, trust, verdict
from fairsumm_lib.report.files.result_files import MEDIA_TYPES
from fairsumm_lib.report.render.html import templates
from fairsumm_lib.report.sections.fairness import places

_PACKAGE = "fairsumm.service.review"
View = Callable[[Views], dict[str, Any]]
_VIEWS = (
    Views.themes,
    Views.check,
    Views.sides,
    Views.coders,
    Views.counts,
    Views.quotes,
    Views.report,
)


def routes(review: Review) -> list[Route]:
    pages, script = Pages(review), files(_PACKAGE).joinpath("review.js").read_bytes()
    return [
        Route("/", lambda _: RedirectResponse(pages.address(review.bookmark.place))),
        Route("/review.js", lambda _: Response(script, media_type="text/javascript")),
        Route("/progress", lambda _: PlainTextResponse(review.progress)),
        Route("/preview/{name:path}", pages.preview),
        *(
            Route(f"/{v.__name__}", partial(pages.serve, v), methods=["GET", "POST"])
            for v in _VIEWS
        ),
    ]


class Pages:
    def __init__(self, review: Review) -> None:
        self._review = review
        self._of_themes, self._of_sides = Checking(review), Checking(review, of_sides=True)
        # What the next view says of the last action.
        self._message = ""
        self._acting = threading.Lock()

    async def serve(self, view: View, request: Request) -> Response:
        query = Fields(request.url.query)
        try:
            if request.method == "POST":
                return await run_in_threadpool(self._act, view, query, Fields(await request.body()))
            return await run_in_threadpool(self._show, view, query)
        except (InputError, OSError) as error:
            status = 409 if isinstance(error, Outdated) else 400
            fault = {"fault": without_secrets(str(error)), "is_outdated": status == 409}
            return self._page("fault", Fields(), fault | {"version": "", "part": 0}, status)

    def preview(self, request: Request) -> Response:
        name = request.path_params["name"]
        try:
            content = self._review.report()[name] if name in MEDIA_TYPES else None
        except InputError as error:
            return PlainTextResponse(without_secrets(str(error)), 400)
        if content is None:
            return PlainTextResponse("There is no such page.", 404)
        return Response(content, media_type=MEDIA_TYPES[name])

    def address(self, place: Mapping[str, object]) -> str:
        """Of a place that was stored, which the review may no longer have."""
        views = {view.__name__ for view in _VIEWS} - (
            set() if self._review.has_sides else {"sides"}
        )
        query, parts = dict(place), list(map(str, range(len(self._review.titles))))
        view = str(query.pop("view", ""))
        return (
            _address(view, query) if view in views and query.get("part", "0") in parts else "themes"
        )

    def _act(self, view: View, query: Fields, form: Fields) -> Response:
        place = _place(view, query)
        with self._acting:
            self._review.files.place = place | ({"row": form["row"]} if "row" in form else {})
            done = Actions(self._review, self._checking(view, query), self._part(query), form).run()
        self._message = done.message
        return RedirectResponse(self.address(done.place or {**place, **done.query}), 303)

    def _show(self, view: View, query: Fields) -> Response:
        # Taken first, so that no page passes for newer than what it shows.
        version, part = self._review.files.version(), self._part(query)
        progress = self._review.progress
        values = view(Views(self._review, self._checking(view, query), part, query))
        values["model_progress"] = self._review.progress or progress
        if view is not Views.counts:
            values["message"], self._message = self._message, ""
            values["edited"], values["lost_checks"] = self._review.files.edited_elsewhere()
            values["steps"] = self._review.files.next_steps()
            values["shown_row"] = query.text("row")
            self._review.bookmark.note_place(_place(view, query))
        return self._page(view.__name__, query, values | {"version": version, "part": part})

    def _checking(self, view: View, query: Fields) -> Checking:
        return self._of_sides if view is Views.sides or "sides" in query else self._of_themes

    def _part(self, query: Fields) -> int:
        return query.optional("part", range(len(self._review.titles))) or 0

    def _page(
        self, view: str, query: Fields, values: dict[str, Any], status: int = 200
    ) -> Response:
        def link(view: str, **more: object) -> str:
            return _address(view, {"part": query.get("part"), **more})

        page = templates(_PACKAGE).get_template(f"{view}.html.jinja")
        shared = {
            "terms": terms,
            "trust": trust,
            "verdict": verdict,
            "places": places,
            "view": view,
            "link": link,
            "review": self._review,
        }
        return HTMLResponse(page.render(shared | values), status)


def _place(view: View, query: Fields) -> dict[str, str]:
    names = ("part", "theme", "search", "page")
    return {"view": view.__name__} | {name: query[name] for name in names if query.get(name)}


def _address(view: str, query: Mapping[str, object]) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{view}?{urlencode(given, doseq=True)}".removesuffix("?")
