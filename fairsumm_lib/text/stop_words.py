"""Words that carry grammar, not a subject."""

from functools import cache

import stopwordsiso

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
UNSPACED_LANGUAGES = ("zh", "ja", "th")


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
