"""What an export makes of members that only Python can run: it finds the other fields, and says what it leaves out."""

import pytest
from c_reader import read_in_c

from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export


@pytest.mark.parametrize("target", ["c", "kaitai", "wireshark"])
def test_it_says_what_is_left_out(mixed, target):
    schema, _ = mixed
    text = " ".join(export(schema, target).split())
    assert "mode (Enum) is given only as it is stored" in text
    assert "bytes_from_label stands for: label, gain" in text
    assert "checksum by the Python function sum, from byte 1 up to itself. It is not checked here" in text


@pytest.mark.parametrize("target", ["c", "kaitai", "wireshark"])
def test_text_between_records(mixed, target):
    with pytest.raises(ValueError, match="Remark is a line of text"):
        export(KINDS["remark"], target)
    reads_a_whole_file = target != "c"
    assert ("Remark" in export(KINDS["mixed"], target)) == reads_a_whole_file


def test_c(mixed, program, tmp_path):
    schema, data = mixed
    assert schema.parse(data).gain == 7
    found, other = read_in_c(program, tmp_path, [(schema, data), (schema, data.replace(b"MIX", b"MAX"))])
    assert (found["size"], found["depth"], other) == (15, 4.3, {"size": 0})
