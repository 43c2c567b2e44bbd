"""The functions that generated pipelines use. vocabulary.ts has the same ones."""

import zipimport
from collections.abc import Callable
from typing import Any

# Saves PySpark from listing its own archives again before every task, which is most of a task.
zipimport.zipimporter.invalidate_caches = lambda self: None  # type: ignore[method-assign]


def weigh(value: Any) -> Any:
    if value is None:
        return 7
    if isinstance(value, str):
        # JavaScript counts UTF-16 units.
        return len(value.encode("utf-16-le")) // 2
    if isinstance(value, (list, tuple)):
        return sum(weigh(item) for item in value)
    return value


def fail_on_five(n: int) -> int:
    if n == 5:
        raise ValueError("five")
    return n


VOCABULARY: dict[str, Callable[..., Any]] = {
    "same": lambda x: x,
    "increment": lambda n: n + 1,
    "negate": lambda n: -n,
    "mod3": lambda n: n % 3,
    "weigh": weigh,
    "isEven": lambda x: weigh(x) % 2 == 0,
    "isLarge": lambda x: weigh(x) > 4,
    "never": lambda _: False,
    "repeat": lambda n: [n] * (n % 3),
    "failOnFive": fail_on_five,
    "intKey": lambda x: weigh(x) % 5 - 2,
    "nullableKey": lambda x: None if weigh(x) % 3 == 0 else weigh(x) % 4,
    "textKey": lambda x: ["a", "b", "", "\uff5e", "\U0001f600"][weigh(x) % 5],
    "tupleKey": lambda x: (weigh(x) % 2, weigh(x) % 3),
    "weighedPlace": lambda key: weigh(key) - 3,
    "add": lambda a, b: a + b,
    "larger": max,
    "subtract": lambda a, b: a - b,
    "addWeight": lambda total, row: total + weigh(row),
    "sortGroup": lambda group: tuple(sorted(group)),
    "sortGroups": lambda groups: tuple(tuple(sorted(group)) for group in groups),
    "partitionWeight": lambda rows: [weigh(list(rows))],
    "firstTwo": lambda rows: list(rows)[:2],
    "tagPartition": lambda index, rows: [(index, weigh(row)) for row in rows],
    "parse": int,
}
