"""Customary column names. They break ties between readings, and never outweigh the contents."""

import re
from collections.abc import Iterable, Sequence

from netkit.io.raw.column import Column

ID_NAMES = ("id", "nodeid", "node", "vertex", "name", "label")
WEIGHT_NAMES = ("weight", "value", "strength", "count", "tie")
# "from" and "to" come last, since beside other names they are the ends of a spell of time.
END_NAMES = [
    ("source", "target"), ("ego", "alter"), ("sender", "receiver"),
    ("sender", "recipient"), ("src", "dst"), ("tail", "head"), ("node1", "node2"),
    ("id1", "id2"), ("fromid", "toid"), ("sourceid", "targetid"), ("egoid", "alterid"),
    ("fromnodeid", "tonodeid"), ("userid", "friendid"), ("nominator", "nominee"),
    ("sid", "recid"), ("i", "j"), ("from", "to"),
]  # fmt: skip


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


PERSON = _set(
    "id name node vertex actor person people student pupil child respondent participant subject "
    "user member employee worker staff boss manager supervisor report subordinate mentor mentee "
    "advisor adviser advisee teacher ego alter friend partner colleague author follower followee "
    "caller callee sender receiver recipient source target from to who whom rater ratee"
)
NAMED = _set("friend alter receiver recipient nominee whom target to callee followee ratee")
AFFILIATION = _set(
    "club event group team item product movie film paper article board company firm committee "
    "organization organisation org course project activity meeting party affiliation association "
    "venue tag topic keyword genre song book bill society hobby sport"
)
# Within these, ids often start again from 1.
SETTING = _set("school class classroom cohort village site group team room household network")
EGO = _set("ego respondent")
WAVE = _set("wave timepoint period round term semester season occasion visit phase sweep")
TIME = _set("time year month week day date timestamp t start end onset terminus since")
RELATION = _set("relation relationship layer network net question")
KIND = _set("type kind category tie")
MEASURE = _set(
    "weight value strength count age sex gender grade rating score duration frequency rank"
)
EVERYDAY = PERSON | AFFILIATION | MEASURE | TIME

_ID_LIKE = re.compile(
    r"(student|pupil|person|respondent|actor|subject|participant|user|ego|case|record)"
    r"(id|no|nr|number)?|[a-z]id|id(s|no|nr)|yourname"
)
_NAMES_PEOPLE = re.compile(r"friend|alter|nomin|^nom\d*$|choice|advis|advice|contact|partner")
_ASKS_ABOUT_TIE = re.compile(r"know|like|tie|edge|link|connect|talk|trust|help|chose|named|present")


def words_of(name: str | None) -> list[str]:
    """Split a name such as "egoID_2" into its words, in lower case and without digits."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name or "").casefold())


def is_called(column: Column, vocabulary: frozenset[str]) -> bool:
    """Say whether a word of the column's name, or its singular, is one of these."""
    words = [*words_of(column.name), column.key.removesuffix("id")]
    return any(word in vocabulary or word.removesuffix("s") in vocabulary for word in words)


def is_just(column: Column, vocabulary: frozenset[str]) -> bool:
    """Say whether the column's name is one of these, perhaps with "id", "type" or the like."""
    plain = re.sub(
        r"^(survey|study|school|edge|tie)(?=...)|(?<=...)(id|no|nr|num|number|type|name)$",
        "",
        column.key,
    )
    return not vocabulary.isdisjoint([column.key, plain, column.key.removesuffix("s")])


def asks_for_people(name: str) -> bool:
    """Recognise a name such as "friend1"."""
    return bool(_NAMES_PEOPLE.search(name.casefold()))


def asks_about_tie(name: str) -> bool:
    """Recognise a name such as "knows", for a column that says whether a pair is tied."""
    return asks_for_people(name) or bool(_ASKS_ABOUT_TIE.search(name.casefold()))


def is_id_name(column: Column) -> bool:
    """Say whether ids are customarily kept under this name."""
    return column.key in ID_NAMES or bool(_ID_LIKE.fullmatch(column.key))


def id_columns(columns: Sequence[Column]) -> list[Column]:
    """List the columns named like ids, likeliest first; a name such as "pupil" must be unique."""
    plain = [next((c for c in columns if c.key == name), None) for name in ID_NAMES]
    alike = [c for c in columns if c.key not in ID_NAMES and is_id_name(c) and c.is_unique]
    return [*filter(None, plain), *alike]


def named_ends(columns: Iterable[Column]) -> tuple[Column, Column] | None:
    """Find the two ends' columns by their customary names."""
    by_key = {column.key: column for column in reversed(list(columns))}
    found = (pair for pair in END_NAMES if pair[0] in by_key and pair[1] in by_key)
    return next(((by_key[first], by_key[second]) for first, second in found), None)
