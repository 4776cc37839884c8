import math

import pytest

from deltat_schemas import describe
from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export
from deltat_schemas.export.common import snake
from deltat_schemas.jsf.message import BODIES

STRICT = [
    "-Wall",
    "-Wextra",
    "-Werror",
    "-pedantic",
    "-Wcast-align=strict",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
]
MAIN = """#include <stdio.h>
#include <stdlib.h>
#include "format.h"
int main(int argc, char **argv) {
    FILE *file = fopen(argv[argc - 1], "rb");
    static uint8_t data[1 << 21];
    size_t length = fread(data + 1, 1, sizeof data - 1, file), size;
    for (size_t at = 1; (size = PREFIX_check(data + at, length + 1 - at)); at += size) {
        for (size_t cut = 0; cut < size; cut += 1 + cut / 64) { /* Cut: refused, with nothing read past it. */
            uint8_t *piece = (uint8_t *)malloc(cut + 1);
            memcpy(piece + 1, data + at, cut);
            if (PREFIX_check(piece + 1, cut)) return 3;
            free(piece);
        }
        const uint8_t *r = data + at;
        PRINTING
        puts("");
    }
    return fclose(file);
}
"""


def printing(schema, label=""):
    prefix = f"deltat_{snake(schema.title)}"
    for field in describe(schema):
        name = f"{prefix}_{field.name}"
        if field.kind == "record":
            for body in BODIES.values():
                title = f"deltat_{snake(body.title)}"
                yield f"if ({prefix}_message_type(r) == {title.upper()}_TYPE && {title}_check(r)) {{"
                yield from (*printing(body, "body."), "}")
        elif field.kind == "samples" and all(hasattr(item, "width") for item in field.items.values()):
            yield f'printf(" {label}{field.name}=[");'
            yield f'for (int64_t i = 0; i < {name}_count(r); i++) printf("%.17g,", {name}(r, i));'
        elif field.visible and field.value is not None:
            yield f'printf(" {label}{field.name}=%.17g", (double){name}(r));'


def assert_same(theirs, ours, label=""):
    for name, value in ours.items():
        if isinstance(value, dict):
            assert_same(theirs, value, "body.")
        elif isinstance(value, list):
            assert [float(text) for text in theirs[label + name][1:].split(",")[:-1]] == pytest.approx(
                value, nan_ok=True, rel=0
            ), name
        elif value is None:
            assert theirs.get(label + name, "nan") in ("nan", "-nan", "["), name
        else:
            assert math.isclose(float(theirs[label + name]), value, rel_tol=1e-15), name


@pytest.mark.parametrize("kind", ["83P", "83B", "83Z", "837", "JSF", "switch", "reply", "EC"])
def test_a_c_program_reads_what_we_read(program, samples, numbers_of, tmp_path, kind):
    schema = KINDS[kind]
    (tmp_path / "format.h").write_text(export(schema, "c"))
    (tmp_path / "main.c").write_text(
        MAIN.replace("PREFIX", f"deltat_{snake(schema.title)}").replace("PRINTING", "\n".join(printing(schema)))
    )
    (tmp_path / "data").write_bytes(b"".join(samples[kind]))
    program("g++", "-std=c++11", *STRICT, "-fsyntax-only", "-x", "c++", tmp_path / "main.c")
    program("gcc", "-std=c99", *STRICT, tmp_path / "main.c", "-o", tmp_path / "main")
    lines = program("env", "ASAN_OPTIONS=detect_leaks=0", tmp_path / "main", tmp_path / "data").splitlines()
    for line, data in zip(lines, samples[kind], strict=True):
        assert_same(dict(pair.split("=") for pair in line.split()), numbers_of(schema, data))


def test_headers_go_together_and_can_set_fields(program, tmp_path):
    for kind in ("switch", "83P"):
        (tmp_path / f"{kind}.h").write_text(export(KINDS[kind], "c"))
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "switch.h"\n#include "83P.h"\n'
        "int main(void) { uint8_t r[256] = {0};"
        " deltat_switch_command_nadir_offset_set_raw(r, -4096); deltat_profile_ping_heave_set_raw(r, -0.375);"
        ' printf("%02x%02x %02x%02x", r[5], r[6], r[130], r[131]); return 0; }\n'
    )
    program("gcc", "-std=c99", *STRICT[:4], tmp_path / "main.c", "-o", tmp_path / "main")
    assert program("env", tmp_path / "main") == "f000 c0be"
