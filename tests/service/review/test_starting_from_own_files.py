from pathlib import Path

import pandas as pd


def test_a_review_starts_from_a_codebooks_sheet_and_two_coders(start, summarized):
    with pd.ExcelWriter("book.xlsx") as book:
        for sheet, codes in {"Old": ["Trams", "Boats"], "New": ["Buses", "Parking"]}.items():
            frame = pd.DataFrame({"Category": "Travel", "Code": codes})
            frame.to_excel(book, sheet_name=sheet, index=False)
    posts = pd.read_csv("posts.csv")[["id", "text"]]
    posts[:4].assign(tag="Buses").to_csv("ann.csv", index=False)
    posts[2:6].assign(Buses=1, Parking=[0, 1, 1, 1]).to_csv("bob.csv", index=False)
    options = ["posts.csv", "--group", "area", "--themes", "book.xlsx", "--themes-sheet", "New"]
    options += ["--checked", "ann.csv", "--checked", "bob.csv"]
    start(*options)
    result = summarized()
    assert [theme["label"] for theme in result["parent_themes"]] == ["Travel"]
    assert (result["checks"]["checked"], result["coder_agreement"]["answers"]) == (6, 2)
    assert "sheet" not in Path("posts-review/review.toml").read_text("utf-8")
    assert "only serves to start one" in start(*options).notices
