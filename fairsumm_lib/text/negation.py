"""Words that turn a text's meaning round, so that a one-word edit is no copy."""

import pyarrow as pa
import pyarrow.compute as pc

from fairsumm_lib.tables.arrays import Array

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
_NEGATING_PREFIX = r"^(?:un|dis|in|im|il|ir|non|anti)([^\d_]{3,})$"
# The words after a colon are read as negations of the word before it. No list is complete; this
# one has the pairs on which opinions most often turn.
_OPPOSITES = """
support:oppose,reject supports:opposes supporting:opposing for:against pro:contra accept:refuse
good:bad,poor best:worst better:worse great:terrible,awful,horrible love:hate loved:hated
more:less,fewer most:least high:low higher:lower many:few much:little big:small large:tiny
long:short fast:slow early:late easy:hard,difficult cheap:expensive safe:dangerous clean:dirty
quiet:noisy happy:sad,angry helpful:rude strong:weak right:wrong true:false
increase:decrease,reduce raise:cut allow:ban open:close,closed keep:remove,scrap,demolish start:stop
win:lose up:down always:rarely,seldom before:after innocent:guilty success:failure
positive:negative
für:gegen dafür:dagegen gut:schlecht mehr:weniger pour:contre
plus:moins dessus:dessous bien:mal más:menos
👍:👎 😀:😡,😢,😞 ❤:💔
"""
_BASES, _NEGATIONS = zip(
    *(
        (base, word)
        for base, words in (entry.split(":") for entry in _OPPOSITES.split())
        for word in words.split(",")
    ),
    strict=True,
)


def is_negator(words: pa.Array) -> Array:
    listed = pc.is_in(words, pa.array(_NEGATORS.split()))
    found = pc.or_(listed, pc.match_substring_regex(words, _NEGATING_CHARACTERS))
    return found.to_numpy(zero_copy_only=False)  # type: ignore[no-any-return]


def affirmed(words: pa.Array) -> pa.Array:
    """Each word without its negation: "unsafe" gives "safe", "useless" "useful", "low" "high"."""
    listed = pa.array(_BASES).take(pc.index_in(words, pa.array(_NEGATIONS)))
    plain = pc.replace_substring_regex(words, _NEGATING_PREFIX, r"\1")
    return pc.coalesce(listed, pc.replace_substring_regex(plain, r"(...)less$", r"\1ful"))
