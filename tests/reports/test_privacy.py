"""With pseudonyms, nothing written holds an id."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import command, files_in, own_template, random_network, results_of, texts_in

import netkit as nk
from netkit.reports.privacy.pseudonymise import AttributeChoices, people_of, pseudonymised
from netkit.reports.privacy.redaction import Redactor

NAMES = ["Ann", "Bob", "Cem", "Zoë", "Ömer", "O'Brien", "Lena McKay", "李雷", "Işık", "Uwe"]
SMALL, LARGE = list(range(1, 31)), [20231000 + 7 * i for i in range(30)]


def survey(ids, **answers):
    columns = {
        name: pd.Series(np.resize(np.array(v, object), len(ids))) for name, v in answers.items()
    }
    nodes = pd.DataFrame(columns, range(len(ids))).infer_objects().set_axis(list(map(str, ids)))
    return nk.Network(random_network(len(ids), 0.3).adjacency, nodes=nodes)


@pytest.mark.parametrize(
    ("ids", "answers"),
    [
        *(
            (NAMES, ["nobody", "nobody", text, "nobody"])
            for text in [
                "Bob, Cem", "bob", "BOB", "sits with bob.", "BobCem", "ann_2", "zoe", "o'brien",
                "lena", "MCKAY", "McKay, Lena", "我和李雷玩", "IŞIK", "Zoe\u0308",
            ]
        ),
        (LARGE, [LARGE[3]] * 9 + [LARGE[4]]),
        (LARGE, [np.nan, float(LARGE[3]), 0, 0]),
        (LARGE, ["none", f"no. {LARGE[3]}"]),
        ([f"S{n}" for n in LARGE], [0, LARGE[3]]),
        ([f"{n:05}" for n in range(101, 131)], [103, 104]),
        (SMALL, [0, *range(30, 1, -1)]),
        (SMALL, [99, -1, *range(3, 31)]),
        (SMALL, [7, 19, 23]),
        (SMALL, [*range(15, 0, -1), *[np.nan] * 15]),
        (SMALL, ["3, 17", "none", "with 28"]),
        (list("ABCDEFGH"), ["b", "c"]),
    ],
)  # fmt: skip
def test_an_attribute_in_which_ids_occur_is_dropped_and_named(ids, answers):
    hidden = pseudonymised(survey(ids, answer=answers, mood=[0.5, 1.5]))
    assert list(hidden.nodes) == ["mood"] and "may name people: 'answer'" in hidden.notes[1]


@pytest.mark.parametrize(
    ("ids", "answers"),
    [
        (SMALL, [1, 2, 3, 4, 5]),
        (SMALL, [1, 2, 3, 4, 5, np.nan, 99]),
        (SMALL, [1, 5]),
        (SMALL, [0, 1]),
        (SMALL, range(11)),
        (SMALL, [12, 13, 14, 15]),
        (SMALL, range(20, 110, 3)),
        (SMALL, np.linspace(1, 30, 30) ** 0.9),
        (SMALL, ["7a", "7b", "8a"]),
        (range(1, 201), range(18, 66)),
        (LARGE, [1, 2, 3, 4, 5]),
        (NAMES, ["December", "planning", "bobsleigh"]),
        ([f"girl_{n}" for n in range(9)] + [f"boy_{n}" for n in range(9)], ["girl", "boy"]),
    ],
)
def test_ordinary_attributes_survive(ids, answers):
    assert list(pseudonymised(survey(list(ids), answer=list(answers))).nodes) == ["answer"]


def test_a_category_that_nobody_chose_counts():
    net = survey(NAMES)
    net.nodes["leader"] = pd.Categorical(["none"] * 10, ["none", "Bob"])
    assert pseudonymised(net).nodes.shape[1] == 0


def test_users_name_attributes_to_keep_or_drop(tell_all):
    nk.save(survey(NAMES, town=["Ann Arbor", "Flint"], faith=["a", "b"], foe=["Bob"]), "s.netkit")
    words = ["report", "s.netkit", "-t", tell_all["templates"], "-o", "out", "--pseudonyms"]
    run = command(*words, "--keep-attribute", "town", "--drop-attribute", "faith")
    table = pd.read_csv("out/tables/all_people.csv")
    assert list(table) == ["id", "town"] and set(table["town"]) == {"Ann Arbor", "Flint"}
    for said in ("may name people: 'foe'", "as asked: 'faith'", "may name people: 'town'"):
        assert said in run.stderr and said in " ".join(results_of(Path("out"))["notes"])
    for wrong, message in [
        ([*words, "--drop-attribute", "fait"], "did you mean 'faith'"),
        (["batch", *words[1:], "--drop-attribute", "fait"], "did you mean 'faith'"),
        ([*words, "--keep-attribute", "foe", "--drop-attribute", "foe"], "choose one"),
        ([*words[:-1], "--drop-attribute", "foe"], "only with pseudonyms"),
        ([*words, "-t", "overview", "-p", "colour", "foe"], "--keep-attribute"),
    ]:
        assert (run := command(*wrong)).exit_code == 2 and message in run.stderr


@pytest.mark.parametrize(("column", "becomes"), [("leader", "leader"), ("with_Bob", "group")])
def test_the_design_survives_the_loss_of_its_attributes(column, becomes):
    ties = np.kron(np.eye(2), np.ones((5, 5)) - np.eye(5))
    answers = {column: np.repeat(["Ann", "Uwe"], 5), "met_Cem": 1, "drank": 1}
    net = nk.Network(ties, nodes=pd.DataFrame(answers, NAMES), directed=True)
    panel = nk.Panel([net, net]).with_design(
        groups=column, max_nominations=4, never_decreases=["met_Cem", "drank"]
    )
    hidden = pseudonymised(panel)
    assert vars(hidden.design) == {
        "groups": becomes, "max_nominations": 4, "never_decreases": ("drank",),
    }  # fmt: skip
    labels = hidden.waves[1].nodes.loc[nk.reports.pseudonyms(panel), becomes]
    assert labels.tolist() == ["G1"] * 5 + ["G2"] * 5
    assert hidden.with_design(groups=becomes).waves[0].n_impossible == 50
    asked = pseudonymised(panel.waves[0], AttributeChoices(drop=(column,)))
    assert asked.n_impossible == 50 and not re.search("Bob|Cem|Ann", repr(hidden) + repr(asked))


def test_only_notes_that_do_not_quote_the_data_stay():
    stays = nk.Note("The pupils' 'yes' was coded 1.", quotes_data=False)
    notes = [stays, "Mia left in May.", nk.Note("Read bob.csv.", quotes_data=False)]
    net = nk.Network(
        np.zeros((10, 10)), nodes=pd.DataFrame(index=NAMES), directed=True, notes=notes
    )
    assert pseudonymised(net).notes[1:] == (
        stays, "Left out 2 notes that may name people; see netkit inspect.",
    )  # fmt: skip


def test_pseudonyms_never_look_like_the_real_ids():
    assert sorted(nk.reports.pseudonyms(survey(["p1", "p2", "p3"]))) == ["PX1", "PX2", "PX3"]


def test_relabelled_items_keep_their_counts():
    counts = np.arange(30).reshape(10, 3)
    activity = nk.Activity(survey(NAMES), counts, counts, items=["to Bob", "song", "to Ann"])
    hidden = pseudonymised(activity)
    totals = dict(zip(hidden.items, hidden.after.sum(axis=0), strict=True))
    assert totals.pop("song") == 145 and sorted(totals.values()) == [135, 155]


@pytest.mark.end_to_end
def test_pseudonyms_keep_the_times_and_a_report_on_them_is_whole(tmp_path):
    log = nk.datasets.load("demo_log")
    log = log.subgraph(log.network.ids[:100])
    real, hidden = nk.timing_test(log), nk.timing_test(pseudonymised(log))
    assert (hidden.pvalue, hidden.share) == pytest.approx((real.pvalue, real.share), rel=1e-3)
    made = nk.report(
        log, templates="pif", out=tmp_path / "r", parameters={"n_factors": 2}, pseudonyms=True
    )
    page = (made.folder / "report.html").read_text("utf-8")
    assert "people have clear influence" in page and "hidden1" not in page
    assert (made.folder / "tables/pif_timing.csv").exists()
    assert leaks(made.folder, log.network.ids) == []


def test_numbers_and_pictures_are_not_taken_for_ids():
    redactor = Redactor(people_of(survey(["Bob", "a12", "20231045", "7"])))
    harmless = ["0.20231045", "3a12b9cd", "7", 7, "x+Bob/" * 40]
    assert redactor.cleaned(harmless) == harmless and not redactor.found
    assert redactor.cleaned({"bob": [20231045, "id20231045.0", "\x1b[31mbob", "A12"]}) == {
        "hidden1": ["hidden2", "idhidden2.0", "\x1b[31mhidden1", "hidden3"]
    }


def leaks(folder, ids):
    written = " ".join(f"{name} {text}" for name, text in texts_in(folder).items())
    text = re.sub(r"[A-Za-z0-9+/]{200,}", "", written).casefold()
    return [label for label in ids if label.casefold() in text]


IDS = st.one_of(
    st.lists(st.from_regex(name, fullmatch=True), min_size=8, max_size=8, unique_by=str.casefold)
    for name in (r"[QXZ][aeiouéø][qxz]{2}[a-z]{0,3}", r"[1-9][0-9]{8}", r"Q[xz]-[1-9][0-9]{2}")
)
SETTINGS = st.tuples(
    st.sampled_from(["{}", "with {}.", "x_{}", "a, {};b", "<{}>", "'{}'"]),
    st.sampled_from([str, str.lower, str.upper]),
)


@settings(max_examples=12)
@given(ids=IDS, ways=st.lists(SETTINGS, min_size=1, max_size=5), kind=st.sampled_from("npa"))
def test_planted_ids_reach_no_report_and_no_batch(tell_all, ids, ways, kind):
    planted = [form.format(case(label)) for label, (form, case) in zip(ids, ways * 8, strict=False)]
    net = survey(ids, foe=["none", planted[0]], idol=[ids[1]], scale=[1, 2], **{planted[2]: [0, 1]})
    net.name, net.notes = planted[3], [planted[4], nk.Note(planted[5], quotes_data=False)]
    data = {
        "n": lambda: net,
        "p": lambda: nk.Panel(
            [net, net.subgraph(ids[1:])],
            memberships=pd.DataFrame({"id": ids[0], "group": planted[6:], "wave": 1}),
            name=planted[3],
        ),
        "a": lambda: nk.Activity(net, np.eye(8), np.eye(8), items=planted),
    }[kind]()
    inputs, out = (Path(tempfile.mkdtemp(dir=".")) for _ in range(2))
    nk.save(data, saved := inputs / f"{ids[6]}.netkit")
    (bad := inputs / f"{ids[7]}.csv").write_text(f"from,to,weight\na,b,1\nb,c,{ids[0]}x", "utf-8")
    options = {**tell_all, "pseudonyms": True}

    one = nk.report(saved, out=out / "one", parameters={"size": f"!{planted[1]}"}, **options)
    neighbours = survey(list("stuvwxyz"), crush=[planted[2]])
    many = nk.reports.batch(
        {ids[6]: saved, ids[7]: bad, "next door": neighbours},
        out=out / ids[5],
        grid={"size": [f"!{planted[0]}"]},
        **options,
    )
    assert list(one.failures) == ["all"] and len(many.failures) == 3
    assert "scale" in (one.folder / "tables/all_people.csv").read_text("utf-8")
    assert len(files_in(many.folder)) >= 11
    assert leaks(one.folder, ids) == leaks(many.folder, ids) == []


def test_a_real_template_that_reads_the_real_ids_is_blanked(tmp_path):
    survey(NAMES, bullied_by=["Bob, Cem", "bob", ""]).nodes.to_csv(people := tmp_path / "p.csv")
    (ties := tmp_path / "Uwe.csv").write_text("from,to\nAnn,Bob\nBob,Ömer\nZoë,Ulf\n", "utf-8")
    nosy = own_template(
        tmp_path / "nosy.ipynb",
        f"import pandas as pd, netkit as nk\nraw = pd.read_csv({str(people)!r})\nraw",
        "nk.reports.Section(data).table(raw, 'of_Cem')",
        "raw.loc['Lena McKay']",
    )
    written = nk.report(
        ties, nodes=people, out=tmp_path / "out", templates=["overview", nosy], pseudonyms=True
    )
    assert list(written.failures) == ["nosy"] and "Blanked" in written.notes[-1]
    assert "Blanked" in written.html.read_text("utf-8")
    assert (
        leaks(written.folder, ["Bob", "Cem", "Zoë", "Ömer", "Brien", "McKay", "李雷", "Ulf"]) == []
    )


def test_an_unused_label_that_names_someone_stays_out_of_the_saved_copy():
    net = survey(NAMES, mood=[0.5, 1.5])
    net.nodes["best"] = pd.Categorical(["nobody"] * 10, ["nobody", "Bob"])
    assert list(pseudonymised(net).nodes) == ["mood"]


def test_a_warning_leads_the_report_even_if_its_words_are_withheld(tell_all):
    net = survey(NAMES, mood=[0.5, 1.5])
    net.notes = [nk.Note("Bob is tied to everyone.", is_warning=True)]
    for hidden, words in ((False, "Bob is tied"), (True, "The reader had a doubt")):
        written = nk.report(net, out=f"out{hidden}", pseudonyms=hidden, **tell_all)
        assert written.notes[0].is_warning and words in written.notes[0]
        assert f"Check the data.</strong> {words}" in written.html.read_text("utf-8")
