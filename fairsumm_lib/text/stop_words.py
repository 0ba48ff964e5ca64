"""Words that carry grammar, not a subject."""

from functools import cache

import pyarrow as pa
import pyarrow.compute as pc
import stopwordsiso

from fairsumm_lib.tables.arrays import Array, flags
from fairsumm_lib.text.words import words_of

# Our own list, of function words only: the published English ones also drop words such as
# "fire", "help" and "system", which are the subject of many a post.
_ENGLISH = """
a about above across after again against ago all almost along already also although always am among
an and another any anybody anyone anything anyway are arent around as at be because been before
being below between both but by can cannot cant could couldnt did didnt do does doesnt doing done
dont down during each either else enough etc even ever every everybody everyone everything few for
from further get gets getting go goes going gonna got had hadnt has hasnt have havent having he her
here hers herself him himself his how however i if im in instead into is isnt it its itself ive just
least less let lets like made make makes many may maybe me might mine more most much must my myself
neither never no nobody none nor not nothing now of off often oh ok okay on once one only onto or
other others our ours ourselves out over own per perhaps please quite rather really said same say
says shall she should shouldnt since so some somebody someone something still such than that thats
the their theirs them themselves then there these they theyre thing things this those though through
thus till to too toward towards u under unless until up upon ur us very was wasnt we well were
werent what whatever when where whether which while who whom whose why will with within without
wont would wouldnt yet you your youre yours yourself
"""
# Marks of the medium, in any language.
SOCIAL = frozenset(["rt", "mt", "via", "cc", "amp", "http", "https", "htt", "ht"])
# Interjections, and swearing. They say how a writer feels, and nothing of the subject.
_CHATTER = (
    r"l+o+l+z?|lmf?ao+|rofl|(?:[hj][ae]){2,}h?|k{3,}|om+f?g+|smh|tbh|imo|btw|idk|ugh+|hm+|um+"
    r"|yeah?|yep|ya|yo|hey|hi|hello|wow|tho|xd"
)
_SWEARING = (
    r".*f+u+c+k.*|f[cu]k(?:ing?|ed)?|effing?|wtf|stfu|af|(?:bull|horse)?shit(?:s|e|ty|holes?)?"
    r"|(?:god)?dam[nm](?:ed|it)?|crap(?:py)?|(?:dumb|jack)?(?:ass|arse)(?:es|holes?)?|bitch.*"
    r"|bastards?|cunts?|dick(?:s|heads?)?|piss(?:ed|ing)?|bollocks|bloody|wank.*|twats?|pussy"
    r"|nigg(?:a|er)s?|fag(?:got)?s?|sluts?|whores?|retard(?:s|ed)?"
    r"|schei(?:ß|ss).*|arsch.*|verdammt.*|merde|putain|connards?|mierda|put[ao]s?|joder|coño|carajo"
    r"|caralho|porra|merda|cazzo|vaffanculo|stronz[oaie]|kurwa|godverdomme"
    r"|бля(?:[дт].*)?|.*пизд.*|(?:на|по|о|а)?ху[йеёяи].*|(?:за|у|вы)?[её]б[ауниё].*|сук[аи]|говн.*"
    r"|クソ|くそ|糞|妈的|傻逼"
)
# Words that may well mark a theme, but tell a reader nothing about it.
VAGUE = frozenset(
    """
    think know want wants wanted see look way ways use used using need needs needed people person
    lot lots able take took taking taken give feel felt believe seem seems tell come put keep try
    tried trying bit long good better new kind type types sort form part area areas place places
    time issue issues problem problems hand reason reasons somewhere become honestly individual
    individuals dear sincerely regards certain different actually simply possible
    point measures includes jan feb apr aug sep oct nov dec utc gmt vía
    """.split()  # noqa: SIM905
)
UNSPACED_LANGUAGES = ("zh", "ja", "th")


def is_noise(words: pa.Array) -> Array:
    """Marks links, mentions, the likes of "lol", and swearing."""
    return flags(pc.match_substring_regex(words, f"^(?:[<@].*|{_CHATTER}|{_SWEARING})$"))


def languages() -> list[str]:
    """ISO 639-1 codes, English first."""
    return ["en", *sorted(set(stopwordsiso.langs()) - {"en"})]


@cache
def stop_words(language: str) -> frozenset[str]:
    if language == "en":
        return frozenset(_ENGLISH.split())
    listed = stopwordsiso.stopwords(language)
    if language in UNSPACED_LANGUAGES:
        return frozenset(words[0] for words in map(words_of, listed) if len(words) == 1)
    return frozenset(listed)
