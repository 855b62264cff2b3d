import pickle

import pytest

from dsge import ModelError, load_model
from dsge.language import read_model_file
from tests.dsge.language.support import BASE, MODELS

LABELLED = "// Modèle… 50% d'inertie\nvar z $\\zeta$ (long_name='Productivité');\n" + BASE.replace(
    "model;", "model; [name='à part'] z = y;"
)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "m.mod"
    path.write_bytes((LABELLED + "\x1a").replace("\n", newline).encode(encoding))
    source = read_model_file(path)
    assert (source.long_names, source.tex_names) == ({"z": "Productivité"}, {"z": "\\zeta"})
    assert source.equations[0].tags == {"name": "à part"}
    assert source.equations[1].place.line == 7


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "big5"])
def test_comments_in_multibyte_code_pages(tmp_path, encoding):
    (tmp_path / "m.mod").write_bytes(f"// 表示能\n/* 生産 */{BASE}".encode(encoding, "ignore"))
    assert read_model_file(tmp_path / "m.mod").variables == ("y",)


def test_unreadable_files(tmp_path):
    with pytest.raises(ModelError, match="Cannot read"):
        read_model_file(tmp_path / "absent.mod")
    (tmp_path / "m.mod").write_bytes(b"PK\x03\x04\x00\x00 zipped contents")
    with pytest.raises(ModelError, match="not a text file"):
        read_model_file(tmp_path / "m.mod")


def test_a_steady_state_file_is_refused_unless_the_block_replaces_it(tmp_path):
    model, helper = tmp_path / "m.mod", tmp_path / "m_steadystate.m"
    model.write_text(BASE, encoding="utf-8")
    helper.write_text("function ys = m_steadystate(ys)", encoding="utf-8")
    with pytest.raises(ModelError, match="m_steadystate.m: .*--octave"):
        read_model_file(model)
    model.write_text(BASE + "steady_state_model; y = 0; end;", encoding="utf-8")
    assert "m_steadystate.m is ignored" in read_model_file(model).notices[0]


@pytest.mark.parametrize("call", ["x = title(1);", "title;", "parameters x;\nx = title(1);"])
def test_a_users_function_that_edits_the_model_is_refused(tmp_path, call):
    (tmp_path / "m.mod").write_text(BASE + call, encoding="utf-8")
    (tmp_path / "title.m").write_text("global M_\nM_.params(1) = 0;", encoding="utf-8")
    with pytest.raises(ModelError, match="could change the parameters"):
        read_model_file(tmp_path / "m.mod")


def test_a_model_with_every_kind_of_expression_pickles():
    model = load_model(MODELS / "functions.mod")
    assert pickle.loads(pickle.dumps(model)).responses(3).equals(model.responses(3))
