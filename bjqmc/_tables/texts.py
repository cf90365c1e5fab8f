"""Recognises text that is really numbers or dates. None of it is parsed.

"1.234" and "01/02/2024" have two readings each, so only their owner can convert them.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any
from unicodedata import category, decomposition, normalize

import numpy as np

from . import constants
from .constants import FEW_TEXTS, MAX_TEXT, MIN_FITTING
from .misreadings import Misreading, shown

#: What people and programs write for a missing value.
MISSING_MARKS = (
    *("", " ", "?", "-", "--", ".", "\N{EN DASH}", "\N{EM DASH}", "NA", "N/A", "n/a"),
    *("#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N"),
)

_SIGN = "[-+\N{MINUS SIGN}\N{EN DASH}]"
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$¢-¥₠-₿]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK"
    r"|kr\.?|Rs\.?|zł|元|円)"
)
_DIGITS = (
    r"(?:\d{1,3}(?P<group>[,.'\u2019_\s])(?:\d{2,3}(?P=group))*\d{3}|\d+|(?=[.,]\d))"
    rf"(?P<fraction>[.,]\d+)?(?:[eE]{_SIGN}\d+|(?<=[.,]\d)[eE]\d+)?"
)
_UNIT = (
    rf"\s?(?:[%‰]|°[CF]?|{_CURRENCY}|[kmcµn]?[mglL]|ml|mi|ft|in|lbs?|oz|m?s|min|h|kWh?"
    r"|[kKMGT]B|[kKM]|bn|m[²³2])|\s(?P<word>[^\W\d][\w/^.]{0,11})"
)
_NUMBER = re.compile(
    rf"""(?:=?["'])?[<>≤≥~(]?\s?{_SIGN}?(?:{_CURRENCY}\s?)?[(]?{_SIGN}?{_DIGITS}"""
    rf"""(?:{_UNIT})?[-)*"]?"""
)

#: A fraction that is no part of a code or a path, or a count with its unit attached.
_QUANTITY = re.compile(
    rf"{_SIGN}?(?<![\w.,/:])(?:\d+,)*\d+[.,]\d+(?:[eED]{_SIGN}\d+)?(?![.,]?\d)"
    rf"|^{_SIGN}?[1-9]\d*(?=[^\W\d_]{{2}})"
)

_DAY, _MONTH = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])"
_YEAR = r"(?:1[5-9]|2[01])\d\d"
_NAME = (
    r"(?:jan|f[eé][bv]|m[aä]r|a[pbv]r|ma[yi]|ju[nli]|a[uo][gû]|sep|o[ck]t|nov|d[eéi][cz]"
    r"|ene|ago)[^\W\d]{0,6}\.?"
)
_TIME = r"\d{1,3}:[0-5]\d(?::[0-6]\d)?(?:[.,]\d+)?(?:\s?[ap]\.?m\.?)?"
#: After a date, the hour may stand alone, and other marks may follow it.
_HOUR = r"[0-2]?\d(?:[-.h][0-5]\d){0,2}(?:\s?[ap]m)?"
_ZONE = r"(?:\s?(?:[a-z]{1,4}|[-+]\d\d(?::?\d\d)?)){0,2}(?:[\s\[][a-z]+/[\w/]+\]?)?"
_DURATION = r"P(?:\d+D)?T(?:[\d.]+[HMS])+|\d+\s?h(?:\s?\d+\s?(?:min|[ms]))+"
_DAYS = [
    rf"{_YEAR}[-/.年]\s?{_MONTH}(?:[-/.月]\s?{_DAY}日?)?",
    rf"(?:{_DAY}[-/.]\s?{_MONTH}|{_MONTH}[-/.]{_DAY})[-/.]\s?{_YEAR}",
    r"\d{4}-(?:0[1-9]|1[0-2])-[0-3]\d",
    rf"{_DAY}(?:st|nd|rd|th)?\s(?:de|of)\s{_NAME}(?:\sde|,)?\s{_YEAR}",
    rf"(?:{_DAY}/{_MONTH}|{_MONTH}/{_DAY})/\d\d",
    r"(?:[0-2]\d|3[01])[-.](?:0\d|1[0-2])[-.]\d\d",
    rf"{_MONTH}/{_YEAR}",
    rf"(?:{_DAY}(?:\.|st|nd|rd|th)?[-/\s]?)?{_NAME}[-/,\s]{{0,2}}(?:{_YEAR}|\d\d)",
    rf"{_NAME}\s{_DAY}(?:st|nd|rd|th)?,?\s{_YEAR}",
    rf"{_YEAR}[-\s]{_NAME}(?:[-\s]{_DAY})?",
    rf"{_YEAR}[-\s]?(?:Q[1-4]|W[0-5]\d(?:-[1-7])?|M{_MONTH})",
    rf"Q[1-4][-/\s]?{_YEAR}",
    rf"{_YEAR}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
    r"(?:[T_]?[0-2]\d(?:[0-5]\d){1,2}Z?)?",
    rf"{_NAME}\s+{_DAY}\s{_TIME}{_ZONE}\s{_YEAR}",
]
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}},?\s)?(?:{'|'.join(_DAYS)})"
    rf"(?:(?:[T:_]|,?\s+(?:(?:at|um|à|-)\s)?)(?:{_TIME}|{_HOUR}){_ZONE})?"
    rf"|(?:-?\d+\sdays?,?\s\+?)?{_TIME}{_ZONE}|{_DURATION}",
    re.IGNORECASE,
)
#: Lists, coordinates, blood pressures, and feet with inches. A start has to fit.
_VECTOR = re.compile(
    r"[\[(]\s*-?\d[\d.e+-]*(?:,?\s+|,)-?\d[-+\d.e,\s]*(?:[\])]|$)"
    r"|(?:POINT ?\()?-?\d+\.\d+(?:[,;]?\s+|[,;])-?\d+\.\d+[-+\d.e,;\s)]*$"
    r"""|\d{2,3}/\d{2,3}$|\d'\s?\d\d?"?$"""
)
#: The last word of an identifier's name.
_IDENTIFIER = re.compile(
    r"(?:^|[\W_]|(?<=[a-z])(?=[A-Z]))"
    r"(?i:id|uid|(?<=.)n[or]|key|[a-z]*code|zip|fips|sku|version)s?\W*$"
)
#: A text that is no number, but like "C5363" or "12-B".
_CODE = re.compile(r"(?=.*\d)[\w./-]+")
#: Marks that mean nothing in a label: quotes around it, a stop after a word, and the
#: dots of initials. Those of "C++", "A-", "A*", "1.5" and ".NET" are not among them.
_PUNCTUATION = re.compile(
    r"""^(["'])(.+?)\1?$|(?<=[^\s.,;:])[.,;:\u3002](?=\s|$)|(?<=[a-z]{2})!$|\0+$"""
    r"|(?<=\b[^\W\d])\.(?=[^\W\d]\b)"
)
_HYPHEN = re.compile(r"(?<=[^\W\d_]{2})[-_](?=[^\W\d_]{2})")
#: Quotes and dashes as word processors change them.
_TYPESET = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2010\u2011\u2013\u2014\u2212", "''\"\"-----"
)

_AS_TEXT = "as text, so their sizes are not balanced"
_OR_IGNORE = "If it is a label, make it categorical or give it 0 in `axis_weights`."
_NUMBERS = Misreading(
    f"holds numbers {_AS_TEXT}",
    "Convert it to numbers: remove any signs and units, or tell `read_csv` the file's "
    f"header row, decimal mark, thousands separator and missing values. {_OR_IGNORE}",
)
_DATES = Misreading(
    "holds dates or times as text, so their order is not balanced",
    "Convert it, as with `pd.to_datetime` or Polars' `str.to_datetime`, and give the "
    f"format if day and month could be confused. {_OR_IGNORE}",
)
_VECTORS = Misreading(
    f"holds several numbers in each cell, {_AS_TEXT}",
    "Convert each cell to a list, or split the column. Dask turns lists into text "
    "unless its option `dataframe.convert-string` is False.",
)
_SPELLINGS = Misreading(
    "has labels that differ only in spaces, case, punctuation, encoding or type",
    "They count as different labels. If they are the same, write them alike.",
)


def is_digits(text: str) -> bool:
    return text.encode("ascii", "replace").isdigit()  # much faster than `str.isdigit`


def _fitting(texts: Collection[str], pattern: re.Pattern[str]) -> list[re.Match[str]]:
    """Return the matches of distinct texts, if nearly all of them fit the pattern."""
    allowed = max(1, (1 - MIN_FITTING) * len(texts))
    matches = []
    for text in texts:
        if len(text) <= MAX_TEXT and (match := pattern.fullmatch(text.strip())):
            matches.append(match)
        elif (allowed := allowed - 1) < 0:
            return []
    return matches if len(matches) > 2 else []


def _are_identifiers(numbers: Sequence[re.Match[str]]) -> bool:
    """Tell whether texts that could be numbers are rather streets, codes or phones."""
    if len({match["word"] for match in numbers}) > 4:
        return True
    if any(match["fraction"] or match["group"] in (",", ".") for match in numbers):
        return False
    return any(re.match(r"0\d", match[0]) for match in numbers) or all(
        sum(map(str.isdecimal, match[0])) > 8 for match in numbers
    )


def _are_measurements(counts: Counter[str]) -> bool:
    """Tell whether texts of plain digits are spread as no identifier is."""
    if len(widths := {*map(len, counts)}) == 1 and max(widths) > 3:
        return False
    values = np.sort([*map(float, counts.elements())])
    even = np.linspace(values[0], values[-1] + 1, len(values))
    distance = abs(values - even).max() / (even[-1] - even[0])
    noise = constants.UNEVEN_NOISE / np.sqrt(len(values))
    return bool(distance > constants.UNEVEN + noise)


def _like(sign: Misreading, text: str, is_minor: bool, odd: Any = ()) -> Misreading:
    example = ", beside ".join(map(shown, [text, *odd[:1]]))
    return sign._replace(example=f"such as {example}", is_minor=is_minor)


def check_text(
    texts: Sequence[str], name: str = "", non_digits: Callable[[], list[str]] = list
) -> Misreading | None:
    """Judge a sample of the text in the column `name`.

    If it is all digits, `non_digits` may be asked for exceptions in the whole column.
    """
    marks = [text for text in dict.fromkeys(texts) if text.strip() in MISSING_MARKS]
    counts = Counter(text for text in texts if text not in marks)
    is_minor = bool(_IDENTIFIER.search(name))
    if len(counts) <= min(FEW_TEXTS, counts.total() / 3):
        strays = [text for text, count in counts.items() if count == 1]
        if not marks and all(_NUMBER.fullmatch(text.strip()) for text in strays):
            return None
    elif dates := _fitting(counts, _DATE):
        return _like(_DATES, dates[0][0], is_minor)
    elif all(_VECTOR.match(text[:MAX_TEXT]) for text in counts):
        return _like(_VECTORS, next(iter(counts)), is_minor)

    if numbers := _fitting(counts, _NUMBER):
        fitting = {match[0] for match in numbers}
        odd = [text for text in counts if text.strip() not in fitting] + marks
        marked = [text for text in counts if text not in odd and not is_digits(text)]
        is_minor |= _are_identifiers(numbers)
        if not (is_minor or odd or marked or _are_measurements(counts)):
            odd = non_digits()  # one such cell leaves a whole column as text
            is_minor = not odd
        codes = sum(bool(_CODE.fullmatch(text)) for text in odd)
        is_minor |= codes > len(odd) / 2 and (codes > 1 or not marked)
        return _like(_NUMBERS, [*marked, numbers[0][0]][0], is_minor, odd)

    # Texts may differ only in their numbers, as "tensor(0.3)" does.
    if any(_QUANTITY.search(text[:MAX_TEXT]) for text in islice(counts, FEW_TEXTS)):
        forms = {text: _QUANTITY.subn("", text[:MAX_TEXT]) for text in counts}
        ((form, count),) = Counter(forms.values()).most_common(1)
        if form[1] and count > max(FEW_TEXTS, MIN_FITTING * len(counts)):
            example = next(text for text in counts if forms[text] == form)
            return _like(_NUMBERS if form[1] == 1 else _VECTORS, example, is_minor)
    return None


def _plain(match: re.Match[str]) -> str:
    """Return the usual form of a character that is wide, joined or invisible."""
    # Other forms carry meaning, as a raised 2 does.
    if decomposition(letter := match[0]).startswith(("<wide", "<narrow", "<compat")):
        letter = normalize("NFKC", letter)
    return "" if category(letter[0]) == "Cf" else letter.translate(_TYPESET)


def _looks(label: Any, is_few: bool) -> Iterator[str]:
    """Yield forms of a label that other spellings of it share."""
    if isinstance(label, int | float) and abs(label) < 2**63:
        yield str(label).removesuffix(".0")
    if not isinstance(label, str):
        return
    if not label.isascii():
        label = normalize("NFC", re.sub(r"[^\0-~]", _plain, label))
    yield (text := " ".join(label.split()))
    if is_few:  # free text always varies in case and punctuation
        for look in (text, _HYPHEN.sub(" ", _PUNCTUATION.sub(r"\2", text))):
            is_word = len(look) > 2 and (look.isupper() or look.istitle())  # no symbol
            yield look.lower() if is_word else look


def check_spelling(labels: Iterable[Any]) -> Misreading | None:
    """Find two labels that look alike, as "a" and "a " do, or 7 and "7"."""
    seen: dict[str, Any] = {}
    for label in (distinct := dict.fromkeys(labels)):
        for look in _looks(label, len(distinct) <= constants.FEW_NUMBERS):
            if look and (first := seen.setdefault(look, label)) != label:
                return _SPELLINGS._replace(example=f"{first!a} and {label!a}")
    return None
