"""What a reader sees in a report, without a browser."""

import html
import re


def visible_text(page):
    markup = re.sub(r"<style>.*?</style>", "", page.partition("<script")[0], flags=re.DOTALL)
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())
    assert not re.search(r"\b(nan|None|inf)\b", text)
    return text
