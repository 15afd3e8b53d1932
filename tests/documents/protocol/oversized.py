"""TOML files that would take long or much memory to parse, with words of their refusal."""


def _lines(line, count):
    return "".join(line.format(n) + "\n" for n in range(count))


OVERSIZED_TOML = {
    "a key of 40,000 parts": (lambda: "a." * 40_000 + "a = 1", "dotted parts"),
    "a table of 40,000 quoted parts": (lambda: "[" + "'a' . " * 40_000 + "a]", "dotted parts"),
    "a long key in an inline table": (lambda: "x = {" + '"a".' * 40_000 + "a = 1}", "dotted parts"),
    "many deep tables": (lambda: _lines("[t{}.a.a.a.a.a.a.a.a]", 70_000), "keys"),
    "many deep keys": (lambda: _lines("t{}.a.a.a.a.a.a.a.a=1", 70_000), "keys"),
    "a list of lists": (lambda: "x = [" + "[]," * 600_000 + "]", "entries"),
    "lists inside each other": (lambda: "x = " + "[" * 100_000, "not valid TOML"),
    "an endless number": (lambda: "[analysis]\nseed = 0x" + "f" * 1_000_000, "one word or number"),
    "endless lines": (lambda: "\n" * 1_900_000 + "x = 1", "lines"),
    "many unknown keys": (lambda: _lines("key{} = 1", 90_000), "not a known key"),
}
