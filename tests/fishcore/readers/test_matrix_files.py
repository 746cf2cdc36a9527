import pandas as pd
import pytest

from fishcore import InputError, InputWarning
from fishcore.readers import read_matrix
from matrix_models import MatrixModel

CLEAN = [[0, 2, 5], [0.5, 0, 0], [0, 0.25, 0]]
WORDS, NUMBERS = ["egg", "young", "adult"], ["1", "2", "3"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,2,5\n0.5,0,0\n0,0.25,0", NUMBERS),
        (",2,5\n0.5,,\n,0.25,", NUMBERS),
        ("0 2 5\n1/2 0 0\n0 1/4 0", NUMBERS),
        ("# note\nMy matrix\n\n0;2;5\n0,5;0;0;;\n0;0,25;0\n;;\n", NUMBERS),
        ("My matrix,,\n0,2,5\n0.5,0,0\n0,0.25,0", NUMBERS),
        ("egg,young,adult\n0,2,5\n0.5,0,0\n0,0.25,0", WORDS),
        ("Title\n,egg,young,adult\negg,,2,5\nyoung,0.5,,\nadult,,0.25,", WORDS),
        ("Perch, 2020\nstage,egg,young,adult\nadult,0,0.25,0\negg,0,2,5\nyoung,0.5,0,0", WORDS),
        ("egg\tyoung\tadult\negg\t0\t2\t5\nyoung\t0.5\t0\t0\nadult\t0\t0.25\t0", WORDS),
        ("egg,0,2,5\nyoung,0.5,0,0\nadult,0,0.25,0", WORDS),
        ('"","egg","young","adult"\n"1",0,2,5\n"2",0.5,0,0\n"3",0,0.25,0', WORDS),
        ('"","50","100","150"\n"50",0,2,5\n"100",0.5,0,0\n"150",0,0.25,0', ["50", "100", "150"]),
        ('"a b" "c" "d"\n"a b" 0 2 5\n"c" 0.5 0 0\n"d" 0 0.25 0', ["a b", "c", "d"]),
        (",egg,young,adult\negg,0,2,5\nyoung,0.5,0,0\nadult,0,0.25,0\nSource: a survey", WORDS),
        (",egg,young,adult\nAdult,0,0.25,0\nEgg,0,2,5\nYoung,0.5,0,0", ["Egg", "Young", "Adult"]),
        ("egg,young,adult,stage\n0,2,5,egg\n0.5,0,0,young\n0,0.25,0,adult", WORDS),
        (",egg,young,adult,remarks\negg,0,2,5,a guess\nyoung,0.5,0,0,\nadult,0,0.25,0,tags", WORDS),
        (",0,1,2\n0,0,2,5\n1,0.5,0,0\n2,0,0.25,0", ["0", "1", "2"]),
        ("age,1,2,3+\n1,0,2,5\n2,0.5,0,0\n3+,0,0.25,0", ["1", "2", "3+"]),
        (",0,2,5\n,0.5,0,0\n,0,0.25,0", NUMBERS),
        (",,,\n,0,2,5\n,0.5,0,0\n,0,0.25,0", NUMBERS),
        ("My matrix,,,,\n,,,2,5\n,,0.5,,\n,,,0.25,", NUMBERS),
        (",egg,young,adult\n,0,2,5\n,0.5,0,0\n,0,0.25,0", WORDS),
        (",,egg,young,adult\n,egg,0,2,5\n,young,0.5,0,0\n,adult,0,0.25,0", WORDS),
        (",from egg,from young,from adult\nadult,0,0.25,0\negg,0,2,5\nyoung,0.5,0,0", WORDS),
        (",V1,V2,V3\negg,0,2,5\nyoung,0.5,0,0\nadult,0,0.25,0", WORDS),
        ("1,2,3+\n0,2,5\n0.5,0,0\n0,0.25,0", ["1", "2", "3+"]),
    ],
)
def test_a_matrix_reads_the_same_however_it_is_laid_out(file, text, names):
    matrix = read_matrix(file(text))
    assert (matrix.to_numpy().tolist(), list(matrix.columns)) == (CLEAN, names)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (",2\n,", [[0, 2], [0, 0]]),
        (",\n0.25,0.5", [[0, 0], [0.25, 0.5]]),
        ("a,,\nb,0.25,0.5", [[0, 0], [0.25, 0.5]]),
        ("a,b\n,\n0.25,0.5", [[0, 0], [0.25, 0.5]]),
        (",a,b\na,,\nb,0.25,0.5", [[0, 0], [0.25, 0.5]]),
        ("a,b\n,2\n,", [[0, 2], [0, 0]]),
        (",1\n1,0.5", [[0, 1], [1, 0.5]]),
        ("1.1", [[1.1]]),
        (",,5\n,,\n,,", [[0, 0, 5], [0, 0, 0], [0, 0, 0]]),
        (",,2\n,,", [[0, 2], [0, 0]]),
    ],
)
def test_a_row_of_blanks_can_be_a_row_of_zeros(file, text, values):
    assert read_matrix(file(text)).to_numpy().tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,2\n0.4,-0.01", r"line 2 \(row 2, column 2\): -0.01 is negative"),
        ("0,2\n0.4,abc", r"row 2, column 2\): 'abc' is not a number"),
        ("0,abc\n0.4,0", r"row 1, column 2\): 'abc'"),
        ("abc,2\n0.4,0", r"row 1, column 1\): 'abc'"),
        ("0,2\nNA,0", r"row 2, column 1\): 'NA'"),
        ("0\t1,200\n0.001\t0", "line 1: the comma in 1,200 could mark thousands"),
        ("0.2,2\n(0.4),0.5", "not a number"),
        ("0,inf\n1,0", "'inf' is not a number"),
        ("0,2,5\n0.5,0\n0,0.25,0", "line 2: row 2 has 2 cells, where others have 3"),
        ("0,2,5\n0.5,0,0,7\n0,0.25,0", "row 2 has 4 cells"),
        ("0,2,5\n0.5,0,0", "2 rows and 3 columns"),
        ("0,1,2\n0.5,0,0\n0,0.2,0\n0,0,0.1", "4 rows and 3 columns"),
        ("a,b,c\n0,2,5\n0.5,0,0", "2 rows and 3 columns"),
        (",egg,adult\nadult,0.5,0\nlarva,0,2", "the rows adult, larva, but the columns egg, adult"),
        (",0,1\n1,0,2\n2,0.5,0", "the rows 1, 2, but the columns 0, 1"),
        ("a,a\n0,2\n0.5,0", "a name of its own"),
    ],
)
def test_a_faulty_matrix_is_refused_by_its_cell_or_row(file, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(file(text))


def test_totals_are_not_taken_for_a_stage(file):
    with pytest.warns(InputWarning, match="of totals is left out"):
        matrix = read_matrix(file(",a,b,Total\na,0,2,2\nb,0.5,0,0.5\nTotal,0.5,2,2.5"))
    assert matrix.to_numpy().tolist() == [[0, 2], [0.5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0,2\n0.5,0\nlambda,1",
        ",a,b\na,0,2\nb,0.5,0\n,,\nLambda =,1,",
        ",0,2\n,0.5,0\n,,\n,λ,1\n,R0,1",
        "Growth rate,1\n0,2\n0.5,0",
    ],
)
def test_a_row_that_gives_lambda_is_not_taken_for_a_stage(file, text):
    with pytest.warns(InputWarning, match="the row '.*' is left out"):
        assert read_matrix(file(text)).to_numpy().tolist() == [[0, 2], [0.5, 0]]


def test_stages_that_are_labelled_from_zero_keep_their_labels(file):
    model = MatrixModel.read(file(",0,1,2\n0,0,2,5\n1,0.5,0,0\n2,0,0.25,0"))
    assert (model.stages, model.matrix.loc["1", "0"]) == (("0", "1", "2"), 0.5)
    assert MatrixModel(pd.DataFrame(CLEAN)).stages == tuple(NUMBERS)


def test_a_data_frame_whose_rows_and_columns_differ_is_refused():
    with pytest.raises(InputError, match="the rows egg, young, adult, but the columns a, b, c"):
        MatrixModel(pd.DataFrame(CLEAN, WORDS, list("abc")))


def test_births_down_the_first_column_raise_a_doubt(file, recwarn):
    MatrixModel.read(file("0,40\n0.02,0.5"))
    assert not recwarn
    with pytest.warns(InputWarning, match="transposed"):
        MatrixModel.read(file("0,0.02\n40,0.5"))


def test_a_blank_column_of_names_is_pointed_out(file):
    with pytest.raises(InputError, match="first column is blank"):
        read_matrix(file("stage,young,adult\n,0,20\n,0.25,0.5"))
