"""Every schema inside each of construct's combinators. The oracle is a plain Struct that takes the same bytes."""

import copy
import io
import pickle
from concurrent.futures import ProcessPoolExecutor

import construct as c
import pytest
from construct import this
from vendor_tables import IMAGENEX, JSF

from deltat_schemas import (
    Comment,
    ExternalControl,
    FieldError,
    HeadReply,
    JsfMessage,
    NmeaSentence,
    ProfilePing,
    Sbe37,
    Schema,
    SoundVelocity,
    SwitchCommand,
    Tss1,
)
from deltat_schemas.fields import Bit, Hidden, Named, Samples, Scaled

PING = IMAGENEX["83P 1.10 with intensities"].data
OWN = Schema("Own", "magic" / c.Const(b"AB"), "n" / c.Int16ul, "values" / Samples(c.Int16ul, "n"))
CASES = {
    **{example.schema: example.data for example in IMAGENEX.values()},
    ProfilePing: PING[:200] + b"junk" + PING[204:],
    JsfMessage: JSF["80 format 0"].data,
    **{schema: schema.build({}) for schema in (Comment, SwitchCommand, HeadReply, ExternalControl)},
    NmeaSentence: b"$HEHDT,084.440,T*23\n",
    Tss1: b":00FFCA -0003F-0325  0319\r\n",
    SoundVelocity: b" 1505340\r\n",
    Sbe37: b"# 21.4880, 4.12345\r\n",
    OWN: b"AB\2\0\5\0\6\0",
}
every_schema = pytest.mark.parametrize("schema", CASES, ids=lambda schema: schema.title)

COMBINATORS = {
    "Struct": lambda s: c.Struct("a" / c.Byte, "r" / s, "z" / c.Byte),
    "Sequence": lambda s: c.Byte >> s >> c.Byte,
    "Array": lambda s: s[2],
    "GreedyRange": c.GreedyRange,
    "RepeatUntil": lambda s: c.RepeatUntil(lambda item, items, context: len(items) == 2, s),
    "PrefixedArray": lambda s: c.PrefixedArray(c.Byte, s),
    "Prefixed": lambda s: c.Prefixed(c.Int32ul, s),
    "Optional": c.Optional,
    "Select": lambda s: c.Select(c.Const(b"never"), s),
    "If": lambda s: c.If(True, s),
    "Switch": lambda s: c.Switch(1, {1: s}),
    "Padded": lambda s: c.Padded(20_000, s, b"\xee"),
    "Aligned": lambda s: c.Aligned(64, s, b"\xee"),
    "FixedSized": lambda s: c.FixedSized(20_000, s),
    "Pointer": lambda s: c.Pointer(3, s),
    "FocusedSeq": lambda s: c.FocusedSeq("r", c.Const(b"x"), "r" / s),
    "RawCopy": c.RawCopy,
    "Compressed": lambda s: c.Compressed(s, "zlib"),
    "ProcessXor": lambda s: c.ProcessXor(0x55, s),
    "LazyBound": lambda s: c.LazyBound(lambda: s),
    "LazyStruct": lambda s: c.LazyStruct("r" / s, "z" / c.Byte),
    "LazyArray": lambda s: c.LazyArray(2, s),
    "Union": lambda s: c.Union(0, "r" / s),
    "after +": lambda s: s + c.Struct("z" / c.Byte),
    "before +": lambda s: ("a" / c.Byte) + s,
}


def value_for(name, record):
    return {
        "Struct": {"a": 1, "r": record, "z": 200},
        "Sequence": [1, record, 200],
        "RawCopy": {"value": record},
        "LazyStruct": {"r": record, "z": 200},
        "Union": {"r": record},
        "after +": record | {"z": 200},
        "before +": record | {"a": 1},
    }.get(name, [record] * 2 if "Array" in name or name in ("GreedyRange", "RepeatUntil") else record)


def plain(data):
    return c.Struct("whole" / c.Bytes(len(data)))


@every_schema
@pytest.mark.parametrize("name", COMBINATORS)
def test_it_moves_the_same_bytes_as_a_plain_struct(schema, name):
    data, wrap = CASES[schema], COMBINATORS[name]
    expected = wrap(plain(data)).build(value_for(name, {"whole": data}))
    ours = wrap(schema)
    if "+" not in name:
        assert ours.build(value_for(name, schema.parse(data))) == expected
    parsed = ours.parse(expected)
    assert ours.build(dict(parsed.items()) if name == "LazyStruct" else parsed) == expected


@every_schema
@pytest.mark.parametrize("name", ["Struct", "Sequence", "Array", "Prefixed", "Optional", "after +", None])
def test_compiled_it_does_the_same(schema, name):
    data, wrap = CASES[schema], COMBINATORS.get(name, lambda s: s)
    expected, compiled = wrap(plain(data)).build(value_for(name or "", {"whole": data})), wrap(schema).compile()
    assert compiled.build(compiled.parse(expected)) == expected


@every_schema
def test_an_embedded_schema_never_invents_a_record(schema):
    optional = c.Struct("tag" / c.Byte, "r" / c.Optional(schema))
    assert optional.build(optional.parse(b"\7")) == b"\7"
    assert c.Optional(schema + c.Struct()).build(None) == b""
    with pytest.raises(KeyError):
        c.Struct("record" / schema).build({"recrod": schema.parse(CASES[schema])})
    with pytest.raises(FieldError, match="not from None"):
        c.Struct("record" / schema).build({"record": None})


def test_a_field_in_a_plain_struct_invents_no_value():
    assert c.Optional(Scaled(c.Int16ul, 0.1)).build(None) == b""
    assert len(ProfilePing.build({})) == len(ProfilePing.build(None)) == 256


@every_schema
def test_its_size_is_right_or_unknown(schema):
    try:
        assert schema.sizeof() == len(CASES[schema])
    except c.SizeofError:
        assert schema.kind not in ("switch", "reply", "EC", "comment", "83Z")


def test_joined_schemas_are_flat_and_can_be_edited():
    checked = ProfilePing + c.Struct("copy" / c.Rebuild(c.Byte, this.beams))
    parsed = checked.parse(PING + b"\3")
    assert (parsed.sound_velocity, parsed["copy"]) == (1487.6, 3)
    parsed.sound_velocity = 1450.0
    assert checked.build(parsed) == PING[:83] + (0x8000 | 14500).to_bytes(2) + PING[85:] + b"\3"
    assert checked.build({"range_samples": [1, 2]}) == ProfilePing.build({"range_samples": [1, 2]}) + b"\2"


def test_two_schemas_joined_keep_their_own_bytes_where_names_clash():
    exchange, data = SwitchCommand + HeadReply, SwitchCommand.build({"range": 30}) + HeadReply.build({"range": 50})
    parsed = exchange.parse(data)
    assert (parsed.frequency, parsed.range) == (260_000, 50)
    assert exchange.build(parsed) == data


def test_one_field_of_a_schema_reads_its_own_bytes():
    own = c.Struct("stamp" / c.Int16ub, ProfilePing.sound_velocity, *ProfilePing.subcons[7:9])
    data = b"\0\7" + PING[83:85] + PING[61:64]
    assert own.parse(data) == {"stamp": 7, "sound_velocity": 1487.6, "speed_knots": 4.3, "course": 271.5}
    assert own.build(own.parse(data)) == data
    with pytest.raises(FieldError, match="heave depends on others"):
        c.Struct(ProfilePing.heave).parse(bytes(300))


def test_keywords_reach_an_embedded_schema():
    log = c.Struct("r" / c.Compressed(ProfilePing, "zlib"))
    data = log.build({"r": {"heave": 0.5}}, sensor_float_order="big")
    assert c.Compressed(c.GreedyBytes, "zlib").parse(data)[128:132] == b"\x3f\0\0\0"
    assert log.parse(data, sensor_float_order="little").r.heave != 0.5


@every_schema
def test_it_pickles(schema):
    for twin in (pickle.loads(pickle.dumps(schema)), copy.copy(schema)):
        assert twin.parse_stream(io.BytesIO(CASES[schema])) == schema.parse(CASES[schema])


def test_a_schema_of_ones_own_goes_to_a_worker():
    fields = "flags" / Hidden(c.Byte), "mode" / Named(c.Byte, {1: "on"}, when=Bit("flags", 0)), "rest" / c.GreedyBytes
    with ProcessPoolExecutor(1) as pool:
        assert pool.submit(Schema("Own", *fields).parse, b"\1\1ab").result() == {"mode": 1, "rest": b"ab"}
        assert pool.submit((ProfilePing + c.Struct()).parse, PING).result().beams == 3
