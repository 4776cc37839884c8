"""Reads records with the C exports of their schemas, all in one compiled program."""

from deltat_schemas import describe
from deltat_schemas.export import export
from deltat_schemas.export.common import snake

FLAGS = ["-std=c99", "-Wall", "-Werror", "-pedantic", "-fsanitize=undefined", "-fno-sanitize-recover=all"]


def _printing(schema, header):
    prefix = f"deltat_{snake(schema.title)}"
    yield f"static void show_{prefix}(const uint8_t *r, size_t n) {{"
    yield f'printf("size=%d", (int){prefix}_check(r, n));'
    yield f"if ({prefix}_check(r, n)) {{"
    for field in describe(schema):
        is_a_number = field.kind not in ("samples", "bytes")
        if is_a_number and f" {prefix}_{field.name}(const uint8_t *r)" in header:
            yield f'printf(" {field.name}=%.17g", (double){prefix}_{field.name}(r));'
    yield '} puts(""); }'


def read_in_c(program, folder, records):
    """For each pair of a schema and a record's bytes: its `size` and its numbers. An absent one is NaN."""
    lines = ["#include <stdio.h>"]
    for schema in dict.fromkeys(schema for schema, _ in records):
        header = export(schema, "c")
        lines += [header, *_printing(schema, header)]
    lines.append("int main(void) {")
    for schema, data in records:
        literal = "".join(f"\\x{byte:02x}" for byte in data)
        lines.append(f'show_deltat_{snake(schema.title)}((const uint8_t *)"{literal}", {len(data)});')
    (folder / "main.c").write_text("\n".join([*lines, "return 0; }\n"]))
    program("gcc", *FLAGS, folder / "main.c", "-o", folder / "main")
    printed = program("env", folder / "main").splitlines()
    return [{name: float(text) for name, text in (pair.split("=") for pair in line.split())} for line in printed]
