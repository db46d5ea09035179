import json

from hypothesis import given
from hypothesis import strategies as st

from mulrf_plugin._present.json_text import pieces

ATOMS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
VALUES = st.recursive(
    ATOMS,
    lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=12,
)


@given(VALUES)
def test_the_pieces_are_what_the_standard_library_writes(value):
    expected = json.dumps({"key": value}, indent=2, ensure_ascii=False) + "\n"
    assert "".join(pieces({"key": value})) == expected
