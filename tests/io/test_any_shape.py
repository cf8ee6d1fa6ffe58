"""Random networks, written in every shape with awkward labels and extra columns."""

import csv
import io
from collections import Counter

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support import tie_set

import netkit as nk

STEMS = ["id", "friend", "Contact", "node", "V", "X", "w", "t", "alter", "p_"]
FIRST = ["Ann", "Bo", "Zoë", "李", "D'Arcy", "Jean-Luc"]
LAST = ["Lee", "Kim", "van Dijk", "O'Neil", "Ng"]
ODD = [
    "source", "target", "weight", "1e5", "100000", "007", "7", "a b", "a.b", "None", "May", "x1",
    "Q1", "to", "é", "3.5", "-4", "A&B", "b", "friend", "12b", "#9", "(c)", "age2",
]  # fmt: skip
END_NAMES = [("source", "target"), ("ego", "alter"), ("who", "whom"), ("a", "b"), ("P1", "P2")]


def labels(n, rng):
    people = [(FIRST[i % 6], LAST[i // 6]) for i in rng.permutation(30)[:n]]
    stem = rng.choice(STEMS)
    kinds = [
        range(1, n + 1),
        range(n),
        rng.choice(np.arange(100, 9000), n, replace=False),
        [f"{i + 1:03}" for i in range(n)],
        [f"{stem}{i + 1}" for i in range(n)],
        [f"{first} {last}" for first, last in people],
        [f"{last}, {first}" for first, last in people],
        rng.permutation(ODD)[:n],
    ]
    return [str(label) for label in kinds[rng.integers(len(kinds))]]


def extra_columns(n_rows, rng):
    columns = {
        "when": [f"2024-03-{1 + i % 28:02} 09:{i // 28 % 60:02}:00" for i in range(n_rows)],
        "years": rng.integers(11, 19, n_rows),
        "sex": rng.integers(1, 3, n_rows),
        "mark": rng.normal(size=n_rows).round(2),
        "remark": rng.choice(["fine", "late, again", ""], n_rows),
        "smokes": rng.integers(0, 2, n_rows),
    }
    return {name: columns[name] for name in rng.permutation(list(columns))[: rng.integers(4)]}


def with_extras(rows, rng, *, but=()):
    """Put further columns before or after those of a table with a header."""
    for name, cells in extra_columns(len(rows) - 1, rng).items():
        if name not in but:
            is_first = rng.random() < 0.4
            rows = [
                [c, *r] if is_first else [*r, c] for c, r in zip([name, *cells], rows, strict=True)
            ]
    return rows


def edge_list(ties, ids, rng):
    pairs = rng.permutation([[ids[i], ids[j]] for i, j in np.argwhere(ties)]).tolist()
    return with_extras([list(END_NAMES[rng.integers(len(END_NAMES))]), *pairs], rng)


def bare_edge_list(ties, ids, rng):
    return [[ids[i], ids[j]] for i, j in np.argwhere(ties)]


def all_pairs(ties, ids, rng):
    no, yes = [("0", "1"), ("no", "yes"), ("FALSE", "TRUE")][rng.integers(3)]
    rows = [
        [ids[i], ids[j], yes if ties[i, j] else no]
        for i, j in np.argwhere(~np.eye(len(ids), dtype=bool))
    ]
    header = [*END_NAMES[rng.integers(len(END_NAMES))], rng.choice(["friend", "q7"])]
    return with_extras([header, *rows], rng, but=["smokes"])


def matrix(ties, ids, rng):
    order, corner = rng.permutation(len(ids)), rng.choice(["", "id", "name"])
    return [
        [corner, *(ids[j] for j in order)],
        *([i, *row[order]] for i, row in zip(ids, ties, strict=True)),
    ]


def roster(ties, ids, rng):
    form = rng.choice(["{}", "advice_{}", "friend___{}", "Who helps you? [{}]"])
    no, yes = [("0", "1"), ("", "1"), ("", "x"), ("No", "Yes")][rng.integers(4)]
    rows = [[ids[i], *np.where(ties[i], yes, no)] for i in rng.permutation(len(ids))]
    return with_extras([[rng.choice(["id", "pupil", "code"]), *map(form.format, ids)], *rows], rng)


def nominations(ties, ids, rng):
    width, form = max(2, ties.sum(axis=1).max()), rng.choice(["friend{}", "Q3_{}", "n{}id"])
    named = [[ids[j] for j in rng.permutation(np.flatnonzero(row))] for row in ties]
    rows = [[i, *own, *[""] * (width - len(own))] for i, own in zip(ids, named, strict=True)]
    header = [rng.choice(["id", "pupil", "code"]), *(form.format(k + 1) for k in range(width))]
    return with_extras([header, *rows], rng)


def names_in_a_cell(ties, ids, rng):
    joint = rng.choice([", ", ";", "; "])
    rows = [
        [i, joint.join(ids[j] for j in np.flatnonzero(row))]
        for i, row in zip(ids, ties, strict=True)
    ]
    return with_extras([["Your name", rng.choice(["Who helps you?", "friends"])], *rows], rng)


def adjacency_list(ties, ids, rng):
    return [[i, *(ids[j] for j in np.flatnonzero(row))] for i, row in zip(ids, ties, strict=True)]


SHAPES = [
    edge_list, bare_edge_list, all_pairs, matrix, roster, nominations, names_in_a_cell,
    adjacency_list,
]  # fmt: skip


def written(seed):
    """Return a table's text, its shape and its ties; everyone has one, so any list has them all."""
    rng = np.random.default_rng(seed)
    n, shape = int(rng.integers(5, 25)), SHAPES[seed % len(SHAPES)]
    ids = labels(n, rng)
    ties = (rng.random((n, n)) < rng.uniform(1, 3) / n).astype(int)
    ties[0, 1:3] = ties[1, 0] = 1
    ties[2, 0] = 0
    np.fill_diagonal(ties, 0)
    ties[0, ties.sum(axis=0) + ties.sum(axis=1) == 0] = 1
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice([",", ";", "\t"])).writerows(shape(ties, ids, rng))
    return text.getvalue(), shape.__name__, {(ids[i], ids[j]) for i, j in np.argwhere(ties)}


def outcome(path, seed):
    text, _, ties = written(seed)
    path.write_bytes(text.encode())
    try:
        net = nk.read_network(path)
    except nk.DataError:
        return "stopped"
    is_equal = tie_set(net) == ties and set(net.ids) == {end for tie in ties for end in tie}
    return "equal" if is_equal and not net.n_unobserved else "misread"


def test_each_comes_back_equal_or_stops_and_most_need_no_option(tmp_path):
    outcomes = Counter()

    @settings(max_examples=200)
    @given(st.integers(0, 10**6))
    def check(seed):
        outcomes[found := outcome(tmp_path / "ties.csv", seed)] += 1
        assert found != "misread", written(seed)[0]

    check()
    assert outcomes["equal"] >= 0.9 * outcomes.total()
