"""Spares a module's tests the stages before their subject, when many have the same posts."""

import pickle

import pandas as pd

from fairsumm_lib.coding.model.language_model import LanguageModel
from fairsumm_lib.read.files.sources import digest_of
from fairsumm_lib.read.files.streams import Source
from fairsumm_lib.settings import PATH_SETTINGS
from fairsumm_lib.settings.section import paths_of
from fairsumm_lib.steps import Steps

_REUSED = {
    *("ingest", "labels", "similarity", "clustering", "graph", "themes"),
    *("codebook", "coding", "suggestions", "counts"),
}


def reuse_steps(monkeypatch):
    """Tables are equal only to themselves, so a step is reused only if all before it were."""
    read, run, made = Steps.read, Steps.__call__, {}

    def once(name, arguments, make):
        for earlier, output in made.setdefault(name, []):
            if earlier == arguments:
                return output
        made[name].append((arguments, output := make()))
        return output

    def read_once(steps, request, settings):
        if _may_change(settings):
            return read(steps, request, settings)
        contents = [
            (each, digest_of(each)) if isinstance(each, Source) else pickle.dumps(each)
            for each in request.sources
        ]
        return once("read", (contents, settings), lambda: read(steps, request, settings))

    def run_once(steps, name, function, *arguments):
        if name not in _REUSED or any(map(_may_change, arguments)):
            return run(steps, name, function, *arguments)
        return once(name, arguments, lambda: run(steps, name, function, *arguments))

    monkeypatch.setattr(Steps, "read", read_once)
    monkeypatch.setattr(Steps, "__call__", run_once)


def _may_change(argument):
    """A file that settings name, a function, a language model or a DataFrame."""
    if isinstance(argument, list):
        return any(map(_may_change, argument))
    names_a_file = any(paths_of(getattr(argument, name, None)) for name in PATH_SETTINGS)
    return names_a_file or callable(argument) or isinstance(argument, LanguageModel | pd.DataFrame)
