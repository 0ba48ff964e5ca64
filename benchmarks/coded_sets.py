"""Public posts that people coded by the point they make, and some that nobody coded.

Each input is a DataFrame with `id`, `text`, perhaps `group`, and `codes`: a set, maybe empty.
"""

from collections import Counter
from functools import cache
from xml.etree import ElementTree

import pandas as pd
from measuring import SHARED

CATEGORIES_PER_INPUT = 15
NOT_ENGLISH = ("Costa_Rica", "Guatemala", "Italy", "Venezuela", "Brazil", "Sardinia", "Spain")
_NO_TYPE = ("Not labeled", "Not applicable")
# Of the sets with several codes for one answer: the most answers, and the share that a code needs.
ANSWERS = 1_500
LEAST_SHARE = 0.03
_TRAFFIC = {
    "Autoverkehr": "motorized transport",
    "Radverkehr": "cycling",
    "Fußverkehr": "walking",
    "Bus und Bahn": "public transport (local)",
    "Lieferverkehr": "commercial transport",
    "Parken": "stationary traffic (parking)",
}


def _input(texts: pd.Series, codes: list[set[str]], **columns: list[str]) -> pd.DataFrame:
    ids = [f"p{row}" for row in range(len(texts))]
    return pd.DataFrame({"id": ids, "text": texts.tolist(), "codes": codes, **columns})


@cache
def argkp() -> list[pd.DataFrame]:
    """An input for each topic. Stance is the group, and matched key points are the codes."""
    arguments, points, labels = (
        pd.read_csv(SHARED / "argkp" / f"{name}_train.csv")
        for name in ("arguments", "key_points", "labels")
    )
    matched = labels[labels.label == 1].merge(points).groupby("arg_id").key_point.agg(set)
    inputs = []
    for topic, rows in arguments.groupby("topic"):
        codes = [matched.get(name, set()) for name in rows.arg_id]
        stances = ["for" if stance > 0 else "against" for stance in rows.stance]
        inputs.append(_input(rows.argument, codes, group=stances))
        inputs[-1].attrs["names"] = points[points.topic == topic].key_point.tolist()
        inputs[-1].attrs["motion"] = topic
    return inputs


@cache
def banking77(size: int = CATEGORIES_PER_INPUT) -> list[pd.DataFrame]:
    """Inputs of `size` categories, dealt out in turn from the alphabetical list."""
    queries = pd.read_csv(SHARED / "banking77" / "test.csv")
    queries["name"] = queries.category.str.replace("_", " ")
    names = sorted(set(queries.name))
    count = len(names) // size
    inputs = []
    for first in range(count):
        rows = queries[queries.name.isin(names[first::count][:size])]
        inputs.append(_input(rows.text, [{name} for name in rows.name]))
        inputs[-1].attrs["names"] = sorted(set(rows.name))
    return inputs


@cache
def crisislex(*, english: bool) -> list[pd.DataFrame]:
    """An input for each event; of those mostly in English, every third."""
    files = sorted((SHARED / "crisislex").glob("*.csv"))
    files = [f for f in files if any(place in f.name for place in NOT_ENGLISH) != english]
    inputs = []
    for file in files[:: 3 if english else 1]:
        rows = pd.read_csv(file).rename(columns=str.strip)
        codes = [set() if kind in _NO_TYPE else {kind} for kind in rows["Information Type"]]
        inputs.append(_input(rows["Tweet Text"], codes))
    return inputs


@cache
def opinosis() -> list[pd.DataFrame]:
    """An input for each product with four topics or more. A sentence can be in several topics."""
    products: dict[str, dict[str, set[str]]] = {}
    makers = ("garmin", "bestwestern", "kindle", "ipod", "netbook", "honda", "toyota", "holiday")
    for file in sorted((SHARED / "opinosis" / "topics").iterdir()):
        for maker in (maker for maker in makers if maker in file.name):
            for line in file.read_text("cp1252").splitlines():
                sentences = products.setdefault(maker, {})
                sentences.setdefault(line.strip(), set()).add(file.name.partition("_")[0])
    return [_input(pd.Series(list(found)), list(found.values())) for found in products.values()]


def bowling_green() -> pd.DataFrame:
    rows = pd.read_csv(SHARED / "polis" / "comments.csv").query("moderated != -1")
    return _input(rows["comment-body"], [set()] * len(rows))


def remesh() -> list[pd.DataFrame]:
    """An input for each question."""
    rows = pd.read_csv(SHARED / "remesh" / "right_to_assemble_verbatim_map.csv", skiprows=8)
    answers = (texts.dropna() for _, texts in rows.groupby("Question Text")["Thought Text"])
    return [_input(texts, [set()] * len(texts)) for texts in answers]


def claritin() -> pd.DataFrame:
    lines = (SHARED / "fairsumm" / "Claritin" / "input.txt").read_text(errors="replace").split("\n")
    return _input(pd.Series([line.split("<||>")[2] for line in lines]), [set()] * len(lines))


def _common_codes(texts: list[str], codes: list[set[str]]) -> pd.DataFrame:
    uses = Counter(code for own in codes for code in own)
    names = sorted(code for code, count in uses.items() if count >= LEAST_SHARE * len(codes))
    posts = _input(pd.Series(texts), [own.intersection(names) for own in codes])
    posts.attrs["names"] = names
    return posts


@cache
def restaurants() -> pd.DataFrame:
    sentences = ElementTree.parse(SHARED / "coded" / "restaurants.xml").findall("sentence")[
        :ANSWERS
    ]
    codes = [
        {each.attrib["category"] for each in sentence.iter("aspectCategory")}
        - {"anecdotes/miscellaneous"}
        for sentence in sentences
    ]
    return _common_codes([sentence.findtext("text", "") for sentence in sentences], codes)


def restaurant_opinions() -> pd.DataFrame:
    """The `id` of a post of `restaurants`, one of its codes, and the `polarity` towards that."""
    sentences = ElementTree.parse(SHARED / "coded" / "restaurants.xml").findall("sentence")
    return pd.DataFrame(
        {"id": f"p{row}", "code": each.attrib["category"], "polarity": each.attrib["polarity"]}
        for row, sentence in enumerate(sentences[:ANSWERS])
        for each in sentence.iter("aspectCategory")
    )


@cache
def laptops() -> pd.DataFrame:
    """Whole reviews. A code is a part, or an attribute of the whole laptop."""
    texts, codes = [], []
    for review in ElementTree.parse(SHARED / "coded" / "laptops.xml").findall("Review"):
        texts.append(" ".join(each.text or "" for each in review.iter("text")))
        pairs = (each.attrib["category"].lower().split("#") for each in review.iter("Opinion"))
        names = {attribute if part == "laptop" else part for part, attribute in pairs}
        codes.append({name.replace("_", " ") for name in names - {"general", "miscellaneous"}})
    return _common_codes(texts, codes)


@cache
def patients() -> pd.DataFrame:
    rows = pd.read_csv(SHARED / "coded" / "patients.csv", low_memory=False)
    ticked = rows.loc[:, "Not assigned":].drop(columns=["Not assigned", "Labelling not possible"])
    ticked = ticked.apply(pd.to_numeric, errors="coerce") == 1
    ticked = ticked[ticked.any(axis=1) & rows["FFT answer"].notna()].sample(ANSWERS, random_state=0)
    codes = [set(ticked.columns[row]) for row in ticked.to_numpy()]
    return _common_codes(rows["FFT answer"][ticked.index].tolist(), codes)


@cache
def napire() -> pd.DataFrame:
    """Effects of problems with requirements. `parents` has each code's category."""
    folder = SHARED / "coded" / "napire"
    book = pd.read_excel(folder / "Problem_coding-Categories.xlsx", "Effects", engine="calamine")
    book = book.dropna(subset=["Categories", "Codes"])
    parents = dict(zip(book.Codes.str.strip(), book.Categories, strict=True))
    rows = pd.concat(
        pd.read_csv(file, sep=";", encoding="cp1252").set_axis(["who", "of", "text", "tag"], axis=1)
        for file in sorted(folder.glob("*.csv"))
    ).dropna(subset="text")
    # "NotCodable" is no code, and nor are a few tags that the workbook lacks or spells otherwise.
    posts = _input(rows.text, [{str(tag).strip()} & set(parents) for tag in rows.tag])
    posts.attrs |= {"names": list(parents), "parents": parents}
    return posts


@cache
def ottensen() -> pd.DataFrame:
    rows = pd.read_csv(SHARED / "coded" / "ottensen.csv")
    codes = [
        {name for name, column in _TRAFFIC.items() if row[column] == 1}
        for _, row in rows.iterrows()
    ]
    return _common_codes((rows.title + "\n" + rows.text.fillna("")).tolist(), codes)
