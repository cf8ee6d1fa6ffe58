"""Tables of each kind under other names and spellings, and ordinary ones that must stay so."""

import io

import pandas as pd
import pytest
from support import noted, tie_set, workbook

import netkit as nk
from netkit.core.base.notes import warnings_in

NAMED = "Ann>Bo Ann>Cy Bo>Ann Cy>Ann Cy>Di Di>Bo"
NUMBERED = "1>2 1>3 2>1 3>1 3>4 4>2"


def arcs(text):
    return {tuple(pair.split(">")) for pair in text.split()}


@pytest.fixture
def read(write):
    """Read text whose lines are separated by slashes."""

    def read(text, nodes=None, reader=nk.read_network, **options):
        people = nodes and write("people.csv", nodes.replace(" / ", "\n"))
        return reader(write("ties.csv", text.replace(" / ", "\n")), nodes=people, **options)

    return read


SURVEYS = [
    "name,age,Ann,Bo,Cy,Di / Ann,30,0,1,1,0 / Bo,41,1,0,0,0 / Cy,29,1,0,0,1 / Di,35,0,1,0,0",
    "Di,Cy,Bo,Ann,who,age / ,x,x,,Ann,30 / ,,,x,Bo,41 / x,,,x,Cy,29 / ,,x,,Di,35",
    "Timestamp,Name,Ask? [Ann],Ask? [Bo],Ask? [Cy],Ask? [Di] / 3/1/2024 9:00:01,Ann,No,Yes,Yes,No"
    " / 3/1/2024 9:00:02,Bo,Yes,No,No,No / 3/1/2024 9:00:03,Cy,Yes,No,No,Yes"
    " / 3/1/2024 9:00:04,Di,No,Yes,No,No",
    "id,Pal (choice=Ann),Pal (choice=Bo),Pal (choice=Cy),Pal (choice=Di)"
    " / Ann,Unchecked,Checked,Checked,Unchecked / Bo,Checked,Unchecked,Unchecked,Unchecked"
    " / Cy,Checked,Unchecked,Unchecked,Checked / Di,Unchecked,Checked,Unchecked,Unchecked",
    "record,pal___ann,pal___bo,pal___cy,pal___di,pal___none / Ann,0,1,1,0,0 / Bo,1,0,0,0,0"
    " / Cy,1,0,0,1,0 / Di,0,1,0,0,0",
    "StartDate,Q1,Q2_1,Q2_2,Q2_3,Q2_4 / Start Date,Your name,Who? - Bo,Who? - Ann,Who? - Cy,"
    "Who? - Di / 2024-03-01,Ann,1,,1, / 2024-03-02,Bo,,1,,"
    " / 2024-03-03,Cy,,1,,1 / 2024-03-04,Di,1,,,",
    "StartDate,EndDate,ResponseId,Q1,Q2,Q3,Q4 / Start Date,End Date,Response ID,Name,Age,One,Two"
    " / 2024-03-01,2024-03-01,R_1,Ann,30,Bo,Cy / 2024-03-01,2024-03-02,R_2,Bo,41,Ann,"
    " / 2024-03-02,2024-03-02,R_3,Cy,29,Ann,Di / 2024-03-03,2024-03-03,R_4,Di,35,Bo,",
    "Respondent ID,Start Date,Who are you?,Pick,,, / ,,Response,Ann,Bo,Cy,Di"
    " / 901,2024-03-01,Ann,,Bo,Cy, / 902,2024-03-01,Bo,Ann,,, / 903,2024-03-02,Cy,Ann,,,Di"
    " / 904,2024-03-03,Di,,Bo,,",
    "who,age,pals / Ann,30,Bo; Cy / Bo,41,Ann / Cy,29,Ann;Di / Di,35,Bo",
    "who,pals / Ann,Bo and Cy / Bo,Ann / Cy,Ann|Di / Di,Bo",
    """who,pals / Ann,"['Bo', 'Cy']" / Bo,['Ann'] / Cy,"['Ann', 'Di']" / Di,['Bo']""",
    "nr,name,first,second / 1,Ann,Bo,Cy / 2,Bo,Ann, / 3,Cy,Ann,Di / 4,Di,Bo,",
    "pupil,best_friend,second_friend / Ann,Bo,Cy / Bo,Ann, / Cy,Ann,Di / Di,Bo,",
    "pupil,pal_a,pal_b / Ann,Bo,Cy / Bo,Ann, / Cy,Ann,Di / Di,Bo,",
    "ego,alter,alter2 / Ann,Bo,Cy / Bo,Ann, / Cy,Ann,Di / Di,Bo,",
    "id,friend1,friend1_sex,friend2,friend2_sex / Ann,Bo,m,Cy,m / Bo,Ann,f,, / Cy,Ann,f,Di,f"
    " / Di,Bo,m,,",
    "Ann Bo Cy / Bo Ann / Cy Ann Di / Di Bo",
    "```csv / Who,,Answer / pupil,friend,weight / Ann,Bo,1 / Ann,Cy,1 / Bo,Ann,1 / Cy,Ann,1"
    " / Cy,Di,1 / Di,Bo,1 / ```",
    "Ann: Bo, Cy / Bo: Ann / Cy: Ann, Di / Di: Bo",
    "node,neighbours / Ann,Bo,Cy / Bo,Ann / Cy,Ann,Di / Di,Bo",
    ",V1,V2,V3,V4 / Ann,0,1,1,0 / Bo,1,0,0,0 / Cy,1,0,0,1 / Di,0,1,0,0",
    ",Ann,Bo,Cy,Di,Total / Ann,0,1,1,0,2 / Bo,1,0,0,0,1 / Cy,1,0,0,1,2 / Di,0,1,0,0,1"
    " / Total,2,2,1,1,6",
    "Class 7 / ,Ann,Bo,Cy,Di / Ann,0,1,1,0 / Bo,1,0,0,0 / Cy,1,0,0,1 / Di,0,1,0,0",
    "sent,a,b / 2024-03-01,Ann,Bo / 2024-03-02,Ann,Cy / 2024-03-03,Bo,Ann / 2024-03-04,Cy,Ann"
    " / 2024-03-05,Cy,Di / 2024-03-06,Di,Bo",
    "n,a,sex_a,b,sex_b / 1,Ann,f,Bo,m / 2,Ann,f,Cy,m / 3,Bo,m,Ann,f / 4,Cy,m,Ann,f / 5,Cy,m,Di,f"
    " / 6,Di,f,Bo,m",
    "Ann likes Bo / Ann likes Cy / Bo likes Ann / Cy likes Ann / Cy likes Di / Di likes Bo",
    "a,b,from,to / Ann,Bo,2001,2003 / Ann,Cy,2003,2004 / Bo,Ann,2001,2004 / Cy,Ann,2002,2003"
    " / Cy,Di,2001,2002 / Di,Bo,2002,2004",
    "a,b,knows,same_sex / " + " / ".join(
        f"{a},{b},{'yes' if f'{a}>{b}' in NAMED else 'no'},{int(len(a) == len(b))}"
        for a in ("Ann", "Bo", "Cy", "Di") for b in ("Ann", "Bo", "Cy", "Di") if a != b
    ),
]  # fmt: skip
NUMBERED_SURVEYS = [
    "id,age,Q5_1,Q5_2,Q5_3,Q5_4 / 3,29,1,,,1 / 1,30,,1,1, / 2,41,1,,, / 4,35,,1,,",
    "id,like1,like2,like3,like4 / 1,,3,5, / 2,4,,, / 3,5,,,5 / 4,,2,,",
    "id,sex,1,2,3,4 / 1,1,0,1,1,0 / 2,2,1,0,0,0 / 3,1,1,0,0,1 / 4,2,0,1,0,0",
    'id,friends / 1,"2, 3" / 2,1 / 3,"1,4" / 4,2',
    "id,sex,boy_friend1,girl_friend1 / 1,1,3,2 / 2,2,1, / 3,1,1,4 / 4,2,,2",
    "id,friend1,friend2 / 1,2,3.0 / 2,1, / 3,1,4.0 / 4,2,",
    "V1 V2 V3 V4 / 1 0 1 1 0 / 2 1 0 0 0 / 3 1 0 0 1 / 4 0 1 0 0",
    "from to / 1 1 2 / 2 1 3 / 3 2 1 / 4 3 1 / 5 3 4 / 6 4 2",
    "1 2 3 / 2 1 / 3 1 4 / 4 2",
    "t,i,j / 1,1,2 / 1,1,3 / 2,2,1 / 3,3,1 / 4,3,4 / 4,4,2",
    "id,person1,person2 / 1,1,2 / 2,1,3 / 3,2,1 / 4,3,1 / 5,3,4 / 6,4,2",
    "1700000020 1 2 / 1700000040 1 3 / 1700000040 2 1 / 1700000060 3 1 / 1700000080 3 4"
    " / 1700000100 4 2",
    "# Directed graph / # FromNodeId\tToNodeId / 1\t2 / 1\t3 / 2\t1 / 3\t1 / 3\t4 / 4\t2",
    "1 2 1 1 / 1 3 1 1 / 2 1 1 1 / 2 3 0 1 / 3 1 1 1 / 3 4 1 1 / 4 2 1 1",
]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "ties"),
    [*((text, NAMED) for text in SURVEYS), *((text, NUMBERED) for text in NUMBERED_SURVEYS)],
)
def test_one_network_in_many_layouts(read, text, ties):
    net = read(text)
    assert (tie_set(net), net.n_nodes, net.n_unobserved) == (arcs(ties), 4, 0)
    assert warnings_in(net.notes) == []


@pytest.mark.parametrize("text", [SURVEYS[i] for i in (0, 1, 2, 4, 8, 12)] + NUMBERED_SURVEYS[:3])
@pytest.mark.parametrize("is_indexed", [False, True])
def test_frames_read_as_their_files_do(read, text, is_indexed):
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
    frame = (
        frame.set_index(frame.columns[0]) if is_indexed and frame.iloc[:, 0].is_unique else frame
    )
    assert tie_set(nk.read_network(frame)) == tie_set(read(text))


@pytest.mark.parametrize(
    ("text", "ties"),
    [
        ("a,b", "a>b"),
        ("1 2 / 3 4", "1>2 3>4"),
        ("1 2 1 / 3 4 2", "1>2 3>4"),
        ("1 2 3 / 2 3 1 / 3 4 2 / 4 1 3 / 5 1 2", "1>2 2>3 3>4 4>1 5>1"),
        ("p1,p2 / p3,p4 / p4,p5", "p1>p2 p3>p4 p4>p5"),
        ("boss,report / A,b / A,c / D,e / D,f", "A>b A>c D>e D>f"),
        ("chief,hand,years / A,b,3 / A,c,3 / D,e,7", "A>b A>c D>e"),
        ("employee,manager,remote,part_time / b,A,0,1 / c,A,1,0 / e,D,0,0", "b>A c>A e>D"),
        ("employee,manager,dept,boss_dept / b,A,x,y / c,A,y,y / e,D,z,x", "b>A c>A e>D"),
        ("id,boss,years / 1,,4 / 2,1,3 / 3,1,5 / 4,2,1 / 5,2,2", "2>1 3>1 4>2 5>2"),
        ("a,b,met / x,y,2020-01-01 / y,z,2021-01-01 / x,y,2022-02-02", "x>y y>z"),
        ("a,b,same_class / p,q,1 / q,r,0 / r,s,1 / s,t,0", "p>q q>r r>s s>t"),
        ("source,target,score1,score2 / 1,2,3,1 / 2,3,1,2 / 3,1,2,3", "1>2 2>3 3>1"),
        ("from,to,year / a,b,2001 / b,c,2004 / c,d,2004", "a>b b>c c>d"),
        ("class,from,to / 1,1,2 / 1,2,3 / 2,3,4 / 2,4,1", "1>2 2>3 3>4 4>1"),
        ("year,partner1,partner2 / 2001,a,b / 2001,b,c", "a>b b>c"),
        ('from,to / "Lee,Ann","Kim,Bo" / "Kim,Bo","Lee,Cy"', "Lee,Ann>Kim,Bo Kim,Bo>Lee,Cy"),
        ("employee,team_lead / a,X / b,X / c,Y", "a>X b>X c>Y"),
        ("paper,cites / 1,2 / 2,3 / 3,1 / 4,1", "1>2 2>3 3>1 4>1"),
        ("10 20 1 / 20 30 2 / 30 40 1 / 40 10 3 / 50 10 1", "10>20 20>30 30>40 40>10 50>10"),
        ("0,2,16 / 1,3,28 / 0,4,29 / 1,5,3 / 1,6,14 / 0,7,4", "0>2 1>3 0>4 1>5 1>6 0>7"),
        ("a1,a2,calls / 2,1,3 / 3,1,4 / 4,1,2 / 5,1,5", "2>1 3>1 4>1 5>1"),
        ("100,110,3 / 110,120,7 / 120,130,12 / 130,140,2", "100>110 110>120 120>130 130>140"),
        ("friend,pupil / a,b / b,c", "b>a c>b"),
        ("a b {} / b c {}", "a>b b>c"),
    ],
)
def test_ordinary_lists_are_read_without_a_warning(read, text, ties):
    net = read(text, directed=True)
    assert (tie_set(net), warnings_in(net.notes)) == (arcs(ties), [])


RATED = "ego,alter,closeness / " + " / ".join(
    f"{a},{b},{2 if f'{a}>{b}' in NUMBERED else 1}" for a in "1234" for b in "1234" if a != b
)
RELATIONS = "a,b,{} / x,y,p / y,z,p / x,y,q / z,x,q"
EVENTS = " / ".join(f"w{i},e{j}" for i in range(8) for j in range(6) if (i + j) % 2 or i == j)


@pytest.mark.parametrize(
    ("text", "message", "options", "n_ties"),
    [
        (RATED, "all pairs.*weight='closeness'", {"weight": "closeness", "tie_values": 2}, 6),
        (RATED, "weight=False", {"weight": False, "directed": True}, 12),
        (RELATIONS.format("relation"), "where=.'relation': 'p'", {"where": {"relation": "q"}}, 2),
        (RELATIONS.format("art"), "differ in 'art'", {"merge": True}, 3),
        (RELATIONS.format("term"), "read_panel with wave='term'", {"where": {"term": "p"}}, 2),
        ("1 2 1 1 / 2 3 1 1 / 1 2 1 2 / 3 1 1 2 / 1 3 9 2", "wave=4", {"where": {4: 1}}, 2),
        ("school,from,to / N,1,2 / N,2,3 / S,1,3 / S,2,1", "id_column=",
         {"id_column": ["school", "id"]}, 4),
        ("ego_id,alterA,alterB / e1,Mum,Dad / e2,Mum,Jo", "alters", {"merge": True}, 2),
        ("ego,alter / 1,1 / 1,2 / 2,1 / 2,2 / 2,3 / 3,1 / 3,2", "only counts the alters",
         {"source": "ego", "target": "alter"}, 5),
        ("140 15 31 / 160 15 22 / 500 15 16 / 520 15 16 / 580 14 22", "source=2, target=3",
         {"source": 2, "target": 3}, 4),
        ("id,pal1a,pal1b,pal2a,pal2b / 1,2,3,2, / 2,1,,3,1 / 3,1,,, / 4,1,,2,", "pal.wave..rank.",
         {"nominations": ["pal1a", "pal1b"]}, 5),
        ("aid,mf1aid,mf2aid / 901,902,55555555 / 902,901, / 903,901,", "missing=.55555555.",
         {"missing": 55555555}, 3),
        ("respondent,alter_a,alter_b / 1,1,2 / 1,1,3 / 2,1,2 / 2,2,3 / 3,1,2", "alters",
         {"where": {"respondent": 1}}, 2),
        ("student,club / 1,1 / 1,2 / 2,1 / 3,2", "two-mode", {"two_mode": "rows"}, 2),
        (EVENTS, "two-mode", {"two_mode": False}, 30),
        ("id,E1,E2,E3 / 1,1,1,0 / 2,0,1,1 / 3,1,0,1 / 4,0,0,1", "two.mode",
         {"two_mode": "keep"}, 7),
        (",go,art / Ann,x, / Bo,x,x / Cy,,x", "two-mode", {"two_mode": "rows"}, 2),
        ("name,go,art / Ann,3,0 / Bo,2,5 / Cy,0,1", "two-mode", {"two_mode": "columns"}, 1),
        ("start,end / 2024-03-01,2024-03-02 / 2024-03-02,2024-03-03", "dates",
         {"source": "start", "target": "end"}, 2),
        ("name,age / Ann,30 / Bo,41 / Cy,29", "could be", {"source": 1, "target": 2}, 3),
        ("id,Ann,Bo,Cy / Ann,,close,far / Bo,close,,far / Cy,far,far,", "tie_values=",
         {"tie_values": "Close", "directed": True}, 2),
        ('who,Work?,Fun? / a,"b, c",b / b,a,"a, c" / c,a,', "nominations='Work\\?'",
         {"nominations": "Fun?"}, 3),
        ("id,pal_1,pal_2,pal_3,foe_1,foe_2,foe_3 / 1,0,1,1,0,0,0 / 2,1,0,0,0,0,1 / 3,0,0,0,1,0,0",
         "nominations='pal'", {"nominations": "foe"}, 2),
        ("id,Q1_1,Q1_2,Q2_1,Q2_2 / a,b,c,b, / b,a,,c,a / c,a,,,", "several waves or questions",
         {"nominations": "Q2"}, 3),
        ("id,w1_friend1,w1_friend2,w2_friend1,w2_friend2 / a,b,c,b, / b,a,,c,a / c,a,,,",
         "side by side", {"merge": True}, 5),
        ("id,p1,p2 / 101,102,999 / 102,101,103 / 103,999,", "missing=.999.", {"missing": 999}, 3),
        ("room,nr,pal1,pal2 / A,x,y,z / A,y,x, / A,z,x, / B,x,y, / B,y,x,", "id_column=",
         {"id_column": ["room", "nr"]}, 6),
    ],
)  # fmt: skip
def test_a_stop_names_the_option_that_settles_it(read, text, message, options, n_ties):
    with pytest.raises(nk.DataError, match=message):
        read(text)
    assert read(text, **options).n_ties == n_ties


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a,b,friend / p,q,1 / q,r,0 / r,s,1 / s,t,0", "whatever 'friend' says"),
        ("a,b,relation / p,q,kin / q,r,work / r,s,kin", "read as one network"),
        ("employee,boss,mentor / a,b,c / b,c,d / c,d,b / d,,a", "'mentor'.* names people too"),
        ("from,to / " + "a,b / b,c / " * 6, "most of the rows"),
        ("from,to / a,a / b,b / c,c / a,b", "tie a node to itself"),
        ("from,to,weight / a,b,0 / b,c,0", "no ties"),
        ("0 1 2 3 / 2 0 1 1 / 3 1 0 2 / 1 1 2 0", "Every pair is tied"),
        ("1 2 1 / 2 3 1 / 1 2 2 / 3 4 2", "wave=3"),
        (
            "id,pal_1,pal_2,pal_3 / x,,1,1 / y,1,, / z,,1,",
            "column 1 was taken as the person in row",
        ),
        ("id,friend1,friend2 / 1,2,99 / 2,1,3 / 3,1,", "missing=.99."),
        ("Ann,Bo / Cy,Di / Di,Ed", "header=False"),
    ],
)
def test_what_could_be_real_gets_a_warning(read, text, doubt):
    assert pd.Series(warnings_in(read(text).notes), dtype=object).str.contains(doubt).any()


def test_a_name_made_of_other_names_stays_whole_in_an_edge_list(read):
    net = read("from,to / Serbia,Serbia and Montenegro / Montenegro,Serbia")
    assert list(net.ids) == ["Serbia", "Serbia and Montenegro", "Montenegro"]


def test_a_workbooks_sheet_of_people_may_name_their_managers(tmp_path):
    people = pd.DataFrame({"id": list("abc"), "manager": ["", "a", "a"]})
    sheets = {"one": pd.DataFrame({"from": ["b"], "to": ["c"]}), "two": people}
    net = nk.read_network(workbook(tmp_path / "b.xlsx", sheets))
    assert (net.n_ties, list(net.nodes)) == (1, ["manager"])


def test_people_with_a_column_and_no_row_did_not_respond(read):
    for header in ("id,pal_a,pal_b,pal_c,pal_d", "id,a,d,b,c"):
        net = read(f"{header} / a,0,1,0,1 / b,1,0,0,0 / c,1,0,0,0")
        assert list(net.nonrespondents) == ["d"] and list(net.nodes) == []


def test_a_roster_in_each_class(read):
    net = read(
        "class,id,pal_1,pal_2,pal_3 / A,1,0,1,1 / A,2,1,0,0 / A,3,0,1,0 / B,1,0,1, / B,2,0,0,"
    )
    assert tie_set(net) == arcs("A:1>A:2 A:1>A:3 A:2>A:1 A:3>A:2 B:1>B:2")
    assert (net.n_nodes, net.design.groups) == (5, "class")


def test_ids_within_schools_meet_their_node_table(read):
    ties, people = "school,from,to / 1,1,2 / 2,2,1", "school,id,age / 1,1,9 / 1,2,8 / 2,1,7 / 2,2,6"
    with pytest.raises(nk.DataError, match=r"id_column=\['school', 'id'\]"):
        read(ties, people)
    net = read(ties, f"{people} / 2,3,5", id_column=["school", "id"], directed=True)
    assert tie_set(net) == arcs("1:1>1:2 2:2>2:1") and net.nodes.loc["2:3", "age"] == 5
    assert net.n_impossible == 12


@pytest.mark.parametrize(
    "text",
    [
        "id,m_w1,m_w2,friend1_w1,friend2_w1,friend1_w2 / a,1,2,b,c,b / b,1,2,a,, / c,1,2,,,a",
        "id,m_post,m_pre,post_pal,pre_pal / a,2,1,b,b;c / b,2,1,,a / c,2,1,a,",
        "id,T1m,T2m,T1pal_a,T1pal_b,T1pal_c,T2pal_a,T2pal_b,T2pal_c / a,1,2,0,1,1,0,1,0"
        " / b,1,2,1,0,0,0,0,0 / c,1,2,0,0,0,1,0,0",
        "wave,id,m,a,b,c / 1,a,1,0,1,1 / 1,b,1,1,0,0 / 1,c,1,0,0,0 / 2,a,2,0,1,0 / 2,b,2,0,0,0"
        " / 2,c,2,1,0,0",
    ],
)
def test_waves_of_a_survey_in_one_sheet(read, text):
    waves = read(text, reader=nk.read_panel).waves
    assert [*map(tie_set, waves)] == [arcs("a>b a>c b>a"), arcs("a>b c>a")]
    assert [wave.nodes.to_dict("list") for wave in waves] == [{"m": [1] * 3}, {"m": [2] * 3}]


def test_a_siena_arc_list_with_a_bare_block_of_behaviour(read):
    ties = "1 2 1 1 / 2 3 1 1 / 1 2 1 2 / 3 1 0 2 / 1 3 9 2"
    panel = read(ties, "1 2 / 1 1 / 5 4", nk.read_panel, codes="rsiena", directed=True)
    assert [(wave.n_ties, wave.n_unobserved) for wave in panel.waves] == [(2, 0), (1, 1)]
    assert panel.waves[1].nodes["people"].tolist() == [2, 1, 4]


def test_the_order_of_waves_is_doubted_until_it_is_given(read):
    text = "from,to,wave / a,b,late / a,c,early / b,c,early"
    assert "guess" in warnings_in(read(text, reader=nk.read_panel).notes)[0]
    panel = read(text, reader=nk.read_panel, where={"wave": ["early", "late"]})
    assert [wave.n_ties for wave in panel.waves] == [2, 1] and not warnings_in(panel.notes)
    staged = read(text.replace("late", "Post").replace("early", "Pre"), reader=nk.read_panel)
    assert [wave.n_ties for wave in staged.waves] == [2, 1]


@pytest.mark.parametrize(
    "people",
    [
        "c,f,12 / a,f,13 / b,m,14",
        "z,f,11 / c,f,12 / a,f,13 / b,m,14",
        "# name, sex, age / c,f,12 / a,f,13 / b,m,14",
        '"sex" "age" / "c" "f" 12 / "a" "f" 13 / "b" "m" 14',
        "Pupils 2024 / who,sex,age / c,f,12 / a,f,13 / b,m,14",
        "who,sex,age / c,f,12 / a,f,13 / b,m,14 / Mean,,13",
    ],
)
def test_everyone_keeps_their_values_whatever_heads_the_node_table(read, people):
    net = read("from,to / a,b / b,c", people)
    assert net.nodes.loc[["a", "b", "c"]].to_numpy().tolist() == [["f", 13], ["m", 14], ["f", 12]]
    assert net.n_nodes == 3 + people.startswith("z")


def test_a_column_of_full_names_labels_a_matrix(read):
    for people in ("Ann Lee / Bo Kim / Cy Diaz", "name / Ann Lee / Bo Kim / Cy Diaz"):
        assert list(read("0 1 0 / 0 0 1 / 1 0 0", people).ids) == ["Ann Lee", "Bo Kim", "Cy Diaz"]


@pytest.mark.parametrize(
    ("cells", "numbers", "is_doubted"),
    [
        ("1.200,5;2.500;980", [1200.5, 2500, 980], False),
        ("1 200,5;2 500;980", [1200.5, 2500, 980], False),
        ("1'200.5;2'500;980", [1200.5, 2500, 980], False),
        ("1,200,000;2,500;980", [1200000, 2500, 980], False),
        ("1,25;2,500;980", [1.25, 2.5, 980], False),
        ("1,200;2,500;980", [1200, 2500, 980], True),
        ("1,200;2,500;3", [1.2, 2.5, 3], True),
        ("1.200;2.500;980", [1.2, 2.5, 980], True),
    ],
)
def test_marks_in_numbers(read, cells, numbers, is_doubted):
    rows = " / ".join(f"{who};{cell}" for who, cell in zip("abc", cells.split(";"), strict=True))
    net = read("from,to / a,b / b,c", f"id;pay / {rows}")
    assert (net.nodes["pay"].tolist(), bool(warnings_in(net.notes))) == (numbers, is_doubted)


def test_a_file_for_each_attribute_is_not_one_for_each_wave(write):
    waves = [write("w.dat", "0 1 0\n0 0 1\n1 0 0")] * 2
    blocks = [write("drink.dat", "1 2\n3 4\n5 5"), write("sex.dat", "1\n2\n2")]
    panel = nk.read_panel(waves, nodes=blocks)
    assert panel.waves[1].nodes.to_dict("list") == {"drink": [2, 4, 5], "sex": [1, 2, 2]}
    assert noted(panel, "numbered columns of 'drink'")
