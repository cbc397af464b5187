"""Serves a Capa program's py_import and py_invoke.

The first line of output is "ready". Then each line of input is a JSON request, [action, operands], and each line of
output an object with what was printed meanwhile, as "output" and "errors", and one of "value", "exception" and "exit".
None, bools, 64-bit ints, strings and lists are plain JSON. Other values are {"float": text}, {"tuple": items},
{"map": keys and values in turn}, or {"handle": number} for an object that stays here.
"""

import sys

# The working folder may have a random.py or a json.py, which must not stand in for what the bridge itself needs.
search_path, sys.path = sys.path, [folder for folder in sys.path if folder != ""]

import importlib
import json
import os
import tempfile

sys.path = search_path

DEEPEST = 40
ACTIONS = {
    "import": importlib.import_module,
    "invoke": lambda function, arguments: function(*arguments),
    "call": lambda function, *arguments: function(*arguments),
    "attribute": getattr,
    "set_attribute": setattr,
    "item": lambda container, index: container[index],
    "items": list,
    "text": str,
}

# The protocol moves to descriptors of its own, so that nothing which Python or its children print or read can touch it.
requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
captures = {}
for key, stream in (("output", sys.stdout), ("errors", sys.stderr)):
    captures[key] = (stream, tempfile.TemporaryFile(buffering=0))
    os.dup2(captures[key][1].fileno(), stream.fileno())
    stream.reconfigure(encoding="utf-8", newline="\n")

handles = {}


def encode(value, depth=0):
    kind = type(value)
    if value is None or kind is bool or (kind is int and -(2**63) <= value < 2**63):
        return value
    if isinstance(value, str):
        return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if isinstance(value, float):
        return {"float": float.__repr__(value)}
    if depth < DEEPEST and kind in (list, tuple):
        items = [encode(item, depth + 1) for item in value]
        return items if kind is list else {"tuple": items}
    if depth < DEEPEST and kind is dict:
        return {"map": [encode(part, depth + 1) for entry in value.items() for part in entry]}
    handles[id(value)] = value
    return {"handle": id(value)}


def decode(wrapped):
    ((kind, inside),) = wrapped.items()
    if kind == "map":
        return dict(zip(inside[::2], inside[1::2]))
    return {"float": float, "tuple": tuple, "handle": handles.get}[kind](inside)


answers.write(b"ready\n")
answers.flush()
for line in requests:
    try:
        action, operands = json.loads(line, object_hook=decode)
        answer = {"value": encode(ACTIONS[action](*operands))}
    except SystemExit as ending:
        answer = {"exit": ending.code if isinstance(ending.code, int) else int(ending.code is not None)}
    except BaseException as error:
        answer = {"exception": encode(f"{type(error).__name__}: {error}")}
    for key, (stream, capture) in captures.items():
        stream.flush()
        capture.seek(0)
        answer[key] = capture.read().decode("utf-8", "replace")
        capture.seek(0)
        capture.truncate()
    answers.write(json.dumps(answer).encode() + b"\n")
    answers.flush()
