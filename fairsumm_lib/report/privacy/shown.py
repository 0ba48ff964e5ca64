"""The posts that a result shows: its picks, and the examples that most readers never unfold."""

from copy import deepcopy

from fairsumm_lib.document import Document, Quote, Side, Theme


def posts_shown(document: Document) -> set[str]:
    texts = {text for pick in document["selected"] for text in (pick["text"], *pick["examples"])}
    for theme in document["themes"]:
        texts |= {theme.get("quote") or "", *theme.get("examples", [])}
    texts |= {reason["quote"] or "" for side in _sides(document) for reason in side["reasons"]}
    texts |= {
        quote["text"] for theme in document["themes"] for quote in tone_quotes(theme).values()
    }
    texts |= {campaign["text"] or "" for campaign in document["campaigns"]}
    texts |= {text for each in document.get("suggested_themes", []) for text in each["examples"]}
    return texts - {""}


def tone_quotes(theme: Theme) -> dict[str, Quote]:
    """Those of a divided theme, by their tone."""
    if not (tone := theme.get("tone")):
        return {}
    quotes = {"praise": tone["praise_quote"], "complaint": tone["complaint_quote"]}
    return {name: quote for name, quote in quotes.items() if quote}


def with_picks_only(document: Document) -> Document:
    document, picked = deepcopy(document), {pick["text"] for pick in document["selected"]}
    for pick in document["selected"]:
        pick["examples"] = []
    for suggestion in document.get("suggested_themes", []):
        suggestion["examples"] = []
    for theme in document["themes"]:
        theme["quote"], theme["excerpt"], theme["examples"] = None, None, []
        if tone := theme.get("tone"):
            tone["praise_quote"] = tone["complaint_quote"] = None
    for campaign in document["campaigns"]:
        campaign["text"] = campaign["text"] if campaign["text"] in picked else None
    for reason in (reason for side in _sides(document) for reason in side["reasons"]):
        reason["quote"] = None
    return document


def _sides(document: Document) -> list[Side]:
    return document["proposal"]["sides"] if "proposal" in document else []
