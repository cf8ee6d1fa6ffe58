import contextlib
import gzip

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netkit as nk
from netkit.io.formats.common import files

SAMPLES = {
    "a.paj": '*Network n\n*Vertices 3\n1 "a"\n2 "b"\n*Arcs :1 "r"\n1 2 1\n1: 2 3\n'
    '*Partition p\n*Vertices 3\n1\n2\n2',
    "b.net": "*Vertices 3 1\n*Matrix\n1 0\n*Edgeslist\n1 2 3",
    "c.dl": "DL N=2 NM=1 FORMAT=FULLMATRIX\nROW LABELS:\na b\nCOLUMN LABELS:\nb a\nDATA:\n0 1\n1 0",
    "d.dl": "dl n=3 format=edgelist1\nlabels embedded\ndata:\na b 2\nb c",
    "e.gml": 'graph [ node [ id 0 label "a" ] node [ id 1 x 2 ] '
    'edge [ source 0 target 1 weight 2 ] ]',
    "f.csv": "id,sex,friend1,friend2\na,f,b,c\nb,m,a,\nc,f,,",
    "g.csv": ",a,b,c\na,0,1,0\nb,1,0,9\nc,0,1,0",
    "i.csv": "id,age,pal_1,pal_2,pal_3\n1,9,,1,1\n2,8,1,,\n3,9,,1,",
    "j.json": '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
    "h.csv": "Source;Target;Type;Weight\n1;2;Directed;1,5\n2;3;Directed;2",
}  # fmt: skip
PIECES = [
    "", "*", "*Arcs", "*Vertices 2", "*Vector", "\n", '"', " ", "0", "-1", "1e999", "²",
    ":", "!", "=", ",", "NA", "\0", "99",
]  # fmt: skip
FORMULA = "edges + nodematch('club') + alttriangle(lam=2) + kstar(2)"


def mangled(text):
    edit = st.tuples(st.integers(0, len(text)), st.integers(0, 6), st.sampled_from(PIECES))

    def apply(edits):
        result = text
        for start, length, piece in edits:
            result = result[:start] + piece + result[start + length :]
        return result

    return st.lists(edit, min_size=1, max_size=4).map(apply)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.data())
def test_a_mangled_file_is_read_or_refused_with_a_data_error(tmp_path_factory, name, data):
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(data.draw(mangled(SAMPLES[name])), "utf-8")
    with contextlib.suppress(nk.DataError):
        assert nk.read_network(path).n_nodes > 0


def test_a_mangled_formula_is_read_or_refused_with_a_data_error(karate):
    @settings(max_examples=150, deadline=None, derandomize=True)
    @given(mangled(FORMULA))
    def check(formula):
        with contextlib.suppress(nk.DataError):
            assert len(nk.ergm.statistics(karate, formula)) > 0

    check()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.net", "*Vertices 99999999999\n*Arcs", "limit of 10,000,000"),
        ("a.dl", "dl n=99999999999 data: 0", "limit of 10,000,000"),
        ("a.dl", "dl n=900000 data: 0", "header announces"),
        ("a.dl", "dl n=9000000 format=edgelist1 data: 1 2", "too short to mention"),
        ("a.net", "*Vertices 9000000\n*Arcs\n1 2", "too short to mention"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n9000000 9000000 0", "too short"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n99999999 99999999 0", "limit"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n9 9 99999999999", "too short"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "XML entities"),
        ("a.graphml", "<graphml><graph>", "Cannot read a.graphml"),
        ("a.net", "*Vertices 2\n*Arcs\n1 3", "line 3 has '3' where a vertex"),
        ("a.rds", "nothing", "as R data"),
        ("a.dta", "nothing", "as Stata data"),
        ("a.xlsx", "PK\x03\x04 and no more", "as a workbook"),
        ("a.csv.gz", gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "cut short"),
    ],
)
def test_refusals_name_the_cause(write, name, text, message):
    with pytest.raises(nk.DataError, match=message):
        nk.read_network(write(name, text))


def test_size_limits(write, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 10**6)
    text = b"a,b\n" * 300_000
    with pytest.raises(nk.DataError, match="holds more than the limit of 1 MB"):
        nk.read_network(write("t.csv", text))
    with pytest.raises(nk.DataError, match="unpacks to more than the limit of 1 MB"):
        nk.read_network(write("t.csv.gz", gzip.compress(text)))


def test_a_stray_cell_far_out_on_a_sheet_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD9000"] = "from", "oops"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(nk.DataError, match="XFD9000"):
        nk.read_network(tmp_path / "b.xlsx")
