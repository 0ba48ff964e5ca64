"""Codebooks in REFI-QDA, by which programs for qualitative analysis exchange them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from uuid import NAMESPACE_OID, UUID, uuid5
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from fairsumm_lib.coding.codebook.code import Code, theme_id
from fairsumm_lib.errors import InputError
from fairsumm_lib.read.files.limits import NESTING, too_deep
from fairsumm_lib.read.files.streams import Source, all_bytes, first_bytes

_NAMESPACE = "urn:QDA-XML:codebook:1.0"
_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# Ours are of version 8, whose bits are free: twelve bytes of the theme's id around the number of
# its part. Without an id it is that of the part itself.
_OUR_GUID = re.compile(r"(\w{8})-(\w{4})-8\w{3}-8fa5-(\w{12})")
_ID_BYTES = 12
# The standard has no place for a code's number, so that is the last line of its description.
_NUMBER = re.compile(r"-?[A-Z\d][A-Z\d._-]*(?:(?<=\d)[a-z])?")
_NUMBERED = re.compile(rf"(?s)(?:(.*)\n)?Code: ({_NUMBER.pattern}(?:, {_NUMBER.pattern})*)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def is_qdc(source: Source) -> bool:
    start = first_bytes(source, 1000)
    return source.suffix == "qdc" or bool(re.match(rb"(?s)\W*<.*urn:QDA-XML:codebook", start))


def read_qdc(source: Source) -> list[Code]:
    try:
        root = fromstring(all_bytes(source), forbid_dtd=True)
        if root.find(".//{http://www.w3.org/2001/XInclude}*") is not None:
            raise DefusedXmlException
    except DefusedXmlException:
        raise InputError(
            f"{source.name} has a DTD, entities or a reference to another file, which no REFI-QDA "
            "codebook needs. Export it again."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{source.name} is not valid XML ({error}). Export it again.") from None
    codes: list[Code] = []

    def add(element: Element, parent: Code, depth: int) -> None:
        if depth > NESTING:
            raise too_deep(source.name)
        if not (name := " ".join(element.get("name", "").split())):
            raise InputError(f"a code of {source.name} has no name. Name or delete it.")
        guid = element.get("guid", "").strip("{} ").lower()
        description, numbers = element.findtext("{*}Description", "").strip(), list[str]()
        if match := _NUMBERED.fullmatch(description):
            description, numbers = (match[1] or "").strip(), match[2].split(", ")
        code = Code(
            name,
            description,
            aliases=numbers,
            part=parent.part,
            id=_id_in(guid) if _GUID.fullmatch(guid) else theme_id(name, parent.id),
            parent_id=parent.id,
        )
        codes.extend([code] if code.id else [])
        for child in element.iterfind("{*}Code"):
            add(child, code if code.id else replace(code, part=name), depth + 1)

    for element in root.iterfind(".//{*}Codes/{*}Code"):
        add(element, Code(""), 1)
    if not codes:
        raise InputError(f"{source.name} holds no codes. Export a REFI-QDA codebook with some.")
    return codes


def qdc_bytes(parts: Sequence[Sequence[Mapping[str, object]]]) -> bytes:
    """From each summary's rows of `themes.csv`. Where those differ, each summary is a folder."""
    root = Element("CodeBook", xmlns=_NAMESPACE, origin="fairsumm")
    codes = SubElement(root, "Codes")
    # "Other" has no id. It is written for its number, or since the standard asks for one code.
    books = [
        [_cells(row) for row in rows if row["theme_id"] or _numbers(row)] or [_cells(rows[0])]
        for rows in parts
    ]
    if all(sorted(book) == sorted(books[0]) for book in books):
        _add(codes, books[0], 0)
    else:
        for number, (book, rows) in enumerate(zip(books, parts, strict=True), 1):
            name = _NOT_XML.sub(" ", str(rows[0]["part"]))
            folder = {"guid": _guid("", number), "name": name, "isCodable": "false"}
            _add(SubElement(codes, "Code", folder), book, number)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _numbers(row: Mapping[str, object]) -> list[str]:
    names = str(row["also_called"]).splitlines()
    return [name for name in names if _NUMBER.fullmatch(name) and name != row["name"]]


def _cells(row: Mapping[str, object]) -> list[str]:
    name, description = str(row["name"]), str(row["description"])
    if numbers := _numbers(row):
        description = f"{description}\nCode: {', '.join(numbers)}".strip()
    cells = row["theme_id"] or theme_id(name), row["parent_id"], name, description
    return [_NOT_XML.sub(" ", str(cell)) for cell in cells]


def _add(top: Element, book: list[list[str]], part: int) -> None:
    elements, children = {"": top}, defaultdict[str, list[Element]](list)
    for id, parent_id, name, description in book:
        elements[id] = Element("Code", guid=_guid(id, part), name=name, isCodable="true")
        children[parent_id].append(elements[id])
        if description:
            SubElement(elements[id], "Description").text = description
    for id, own in children.items():
        elements[id].extend(own)


def _guid(id: str, part: int) -> str:
    if _GUID.fullmatch(id) and not part:
        return id
    if len(id.encode()) > _ID_BYTES:
        return str(uuid5(NAMESPACE_OID, f"{part} {id}"))
    digits = id.encode().ljust(_ID_BYTES, b"\0").hex()
    return str(UUID(f"{digits[:12]}8{part:03x}8fa5{digits[12:]}"))


def _id_in(guid: str) -> str:
    if not (ours := _OUR_GUID.fullmatch(guid)):
        return guid
    return bytes.fromhex("".join(ours.groups())).rstrip(b"\0").decode(errors="replace")
