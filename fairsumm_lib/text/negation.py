"""Words that turn a text's meaning round, so that a one-word edit is no copy."""

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.arrays import Array

_NEGATORS = """
no not never none nobody nothing nowhere neither nor without hardly barely cannot nope
aint arent cant couldnt didnt doesnt dont hadnt hasnt havent isnt mustnt neednt shant shouldnt wasnt
werent wont wouldnt non anti
nicht kein keine keinen keinem keiner keines nie niemals nichts ohne niet geen nooit zonder
ne n' pas jamais rien aucun aucune sans nunca nada nadie ningún ninguna ninguno sin ni tampoco jamás
não nao nem sem nenhum nenhuma mai senza nessuno niente inte ikke ej aldrig aldri ei nu nem
nie bez не нет ни без никогда ні δεν μην όχι değil yok hayır tidak tak bukan hindi không
لا لم لن ليس غير לא אין नहीं न मत 안 못
"""
_NEGATING_CHARACTERS = "[不没沒無无非别別未勿않없]|ない|なか|ませ|ไม่"
_NEGATING_PREFIX = r"^(?:un|dis|in|im|il|ir|non|anti)(\pL{4,})$"
# Each word on the right is read as the negation of the word on its left.
_OPPOSITES = {
    "support": "oppose", "supports": "opposes", "for": "against", "good": "bad", "best": "worst",
    "better": "worse", "love": "hate", "more": "less", "accept": "reject", "increase": "decrease",
    "raise": "lower", "right": "wrong", "true": "false", "allow": "ban", "open": "close",
}  # fmt: skip


def is_negator(words: pa.Array) -> Array:
    listed = pc.is_in(words, pa.array(_NEGATORS.split()))
    found = pc.or_(listed, pc.match_substring_regex(words, _NEGATING_CHARACTERS))
    return found.to_numpy(zero_copy_only=False)  # type: ignore[no-any-return]


def affirmed(words: pa.Array) -> pa.Array:
    """Each word without a negating prefix ("unsafe" gives "safe"), or its listed opposite."""
    opposite = pa.array(list(_OPPOSITES)).take(pc.index_in(words, pa.array(_OPPOSITES.values())))
    return pc.replace_substring_regex(pc.coalesce(opposite, words), _NEGATING_PREFIX, r"\1")
