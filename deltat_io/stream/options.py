"""The options of reading any file."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, TypedDict

from ..options import Option, as_list
from .float_orders import forced_orders
from .source import FloatOrders


class _FloatOrders(Option):
    """One order for all floats, a dict of orders by group, or texts such as `sensor=big`."""

    typed_as: ClassVar[Any] = list[str]

    def read(self, value: Any) -> dict[str, str]:
        orders: dict[str, str] = {}
        if isinstance(value, Mapping):
            orders.update(value)
        else:
            for text in as_list(value):
                group, _, order = str(text).lower().rpartition("=")
                groups = [group] if group else ["sensor", "offset"]
                orders.update(dict.fromkeys(groups, order))
        try:
            forced_orders(orders)
        except ValueError as error:
            raise ValueError(f"is wrong: {error}") from None
        return orders


class FloatOrderOption(TypedDict, total=False):
    float_order: Annotated[
        FloatOrders,
        _FloatOrders(
            "Override the inferred byte order of Imagenex floats: big or little, or sensor=big, or offset=little.",
            unit="ORDER",
        ),
    ]


class ColumnsOption(TypedDict, total=False):
    columns: Annotated[
        Sequence[str] | str | None,
        Option("Of SBE 37 lines, joined by commas: temperature, conductivity, sound_velocity...", unit="NAMES"),
    ]
