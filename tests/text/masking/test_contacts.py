import pytest

from fairsumm_lib.text.masking.contacts import masked

# fmt: off
DETAILS = {
    "email": [
        "jane.doe+bus@example.org", "JOSÉ@correo.es", "o'neil@a-b.co.uk", "jane&#64;example.org",
        "jane [at] example [dot] org", "jane(at)example.org", "jane at example dot com",
        "jane @ example.com",
        "jo dot blog at example dot org", "jo [dot] blog [at] example.org",
        "jo dot blog@example.org",
        "jane＠example.org", "jane\u200b@example.org",
    ],
    "phone": [
        "+44 20 7946 0958", "+1 (555) 010-9999", "0044 7700 900123", "+49 (0)30 901820",
        "07700 900123", "(020) 7946 0958", "06.12.34.56.78", "06 12 34 56 78", "030/9018200",
        "(555) 123-4567", "1-800-555-0199", "270.555.0142", "555-0142", "2025550142", "612 345 678",
        "612 34 56 78", "98765 43210", "138 0013 8001", "(11) 91234-5678", "0412 345 678",
        "０７７００ ９００１２３", "٠٧٧٠٠٩٠٠١٢٣", "020\u00a07946\u20130958", "+34612345678",
        "0800 100 000", "+1 202 555 2019", "020 2019 2020", "+33 6 12 34 56 78",
        "07700\n900123", "07700 900\r\n123", "+44\n7700 \n 900123", "(555)\n123-\n4567",
        "612\r\n345 678",
    ],
    "handle": ["@jane_doe", "@6abc", "@jane.bsky.social", "u/jane-doe", "/u/jane"],
    "link": [
        "https://example.org/a?b=c#d", "www.example.org/jane", "bit.ly/3xYz", "example.com",
        "pic.twitter.com/abc", "HTTP://EXAMPLE.ORG", "jane-doe.co.uk", "https://u:p@example.org/",
    ],
}
HARMLESS = [
    "on 01/02/2025 10:30", "2025-03-01", "01.02.2025 - 05.02.2025", "09:00-17:30", "08.30-17.00",
    "£1,250,000", "€ 612 345 678", "612.345.678 euros", "100 000 000 people", "$200-1500",
    "SW1A 1AA", "MA 02134-1234", "75008 Paris", "01310-100", "2019-2024", "2019 2020 2021",
    "500-1000 homes", "3.14159265", "+5%", "1 2 3 4 5 6 7 8 9 10", "routes 12, 34, 56, 78",
    "meet @ 5 or @5pm", "tod@s", "it ended.So what", "and/or e.g. this", "comments.csv",
    "312456.78", "20255501.4", "buses at 7.15 7.45 8.15 8.45", "06.15 06.45 07.15", "0715-0745",
    "the 0715 0745 0815 buses", "07.12 / 07.42", "0715\n0745\n0815", "2019\n2020\n2021",
    "253681497201512448", "I was at home. Org charts", "a &amp; b",
]
# fmt: on


@pytest.mark.parametrize("kind", DETAILS)
def test_details_are_masked_whole(kind):
    found = {detail: masked(f"Try {detail}, please.") for detail in DETAILS[kind]}
    assert found == dict.fromkeys(DETAILS[kind], f"Try [{kind}], please.")


def test_dates_prices_and_postcodes_stay():
    assert list(map(masked, HARMLESS)) == HARMLESS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("020 7946 0958 020 7946 0959", "[phone] [phone]"),
        ("On 01/02/2025 07700 900123 rang", "On 01/02/2025 [phone] rang"),
        ("851-2681 / 511-1259, 0532.771546,083/8530223", "[phone] / [phone], [phone],[phone]"),
        ("020 7946 0958\n020 7946 0959", "[phone]\n[phone]"),
        ("1. +44 7700 900123\n2. By post", "1. [phone]\n2. By post"),
        ("see medium.com/@jane", "see [link][handle]"),
        ("Call me on 123 4567.", "Call me on [phone]."),
        ("Tel.07700900123 or tel07700900123", "Tel.[phone] or tel[phone]"),
        ("请联系jane@example.org或13800138001谢谢", "请联系[email]或[phone]谢谢"),
        ("RT@bbc: (see https://t.co/x).", "RT[handle]: (see [link])."),
    ],
)
def test_the_words_around_stay(text, expected):
    assert masked(text) == expected


def test_a_name_at_a_host_is_an_address_only_after_a_word_for_writing():
    assert masked("Mail kim at example.com today") == "Mail [email] today"
    assert masked("Look at example.com, or contact us at example.org") == (
        "Look at [link], or contact us at [link]"
    )
