"""What earlier releases offered, read from git, is still offered."""

import ast
import dataclasses
import inspect
import re
from importlib import import_module

import pytest

from fishcount.cli import main
from support import RELEASES, REPO, released_files

pytestmark = pytest.mark.parametrize("release", RELEASES)


def released_modules(release):
    for path, text in released_files(release).items():
        found = re.fullmatch(r"workflow/(fishcount/.*?)(/__init__)?\.py", path)
        # A name with an underscore is private, and importing __main__ runs the command.
        if found and not found[1].startswith("fishcount/_"):
            yield import_module(found[1].replace("/", ".")), ast.parse(text)


def names_bound(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    if isinstance(node, ast.AnnAssign) and "NotRequired" in ast.unparse(node.annotation):
        return []  # nobody could rely on it
    targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
    return [n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)]


def is_public(name):
    return not name.startswith("_") or name == "__init__"


def call_faults(function, positional, keyword_only, required, unnamed=()):
    """The longest and the shortest old call must bind, by name and by place."""
    try:
        signature = inspect.signature(function)
        signature.bind(*unnamed, **dict.fromkeys([*positional, *keyword_only]))
        signature.bind(*unnamed, **dict.fromkeys(required))
        by_place = signature.bind(*unnamed, *positional, **dict.fromkeys(keyword_only)).arguments
    except TypeError as error:
        return [str(error)]
    places = {old: new for new, old in by_place.items() if old in positional}
    return [f"{old} has moved" for old, new in places.items() if new != old]


def function_faults(node, function):
    given = node.args
    positional = [argument.arg for argument in given.args]
    required = positional[: len(positional) - len(given.defaults)]
    required += [a.arg for a, d in zip(given.kwonlyargs, given.kw_defaults, strict=True) if not d]
    unnamed = [None] * len(given.posonlyargs)
    if positional[:1] == ["cls"]:
        positional, required = positional[1:], required[1:]
    return call_faults(function, positional, [a.arg for a in given.kwonlyargs], required, unnamed)


def dataclass_faults(node, now):
    """Its own fields, which come after those that it inherits."""
    fields = [field for field in node.body if isinstance(field, ast.AnnAssign)]
    names = [field.target.id for field in fields]
    required = [field.target.id for field in fields if not field.value]
    bases = filter(dataclasses.is_dataclass, now.__bases__ if node.bases else ())
    inherited = [f.name for base in bases for f in dataclasses.fields(base)]
    return call_faults(now, [*inherited, *names], [], [*inherited, *required])


def faults(body, owner, where):
    for node in body:
        for name in filter(is_public, names_bound(node)):
            is_field = inspect.isclass(owner) and any(
                name in inspect.get_annotations(base) for base in owner.__mro__
            )
            if not is_field and not hasattr(owner, name):
                yield f"{where}.{name} is gone"
            elif isinstance(node, ast.FunctionDef) and callable(now := getattr(owner, name, None)):
                yield from (f"{where}.{name}: {fault}" for fault in function_faults(node, now))
            elif isinstance(node, ast.ClassDef):
                now = getattr(owner, name)
                yield from faults(node.body, now, f"{where}.{name}")
                if "dataclass" in "".join(map(ast.unparse, node.decorator_list)):
                    yield from (f"{where}.{name}: {fault}" for fault in dataclass_faults(node, now))


def test_every_public_name_argument_and_field_is_kept(release):
    modules = list(released_modules(release))
    assert len(modules) > 100
    found = [f for module, tree in modules for f in faults(tree.body, module, module.__name__)]
    assert not found, "\n".join(found)


def test_every_command_and_flag_is_kept(release, capsys):
    files = released_files(release)
    source = files.get("workflow/fishcount/cli.py") or files["workflow/fishcount/cli/commands.py"]
    commands = re.findall(r'add_parser\(\s*"(\w+)"', source)
    for words in [[], *([command] for command in commands)]:
        with pytest.raises(SystemExit, match=r"^0$"):
            main([*words, "--help"])
    declared = re.findall(r'add_argument\(\s*"(-[\w-]+)"(?:, "(-[\w-]+)")?', source)
    flags = {flag for pair in declared for flag in pair if flag}
    assert "--method" in flags
    assert flags <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ("Makefile", r"^([a-z]+):|^([A-Z]+) \?="),
        (r"Snakefile|workflow/rules/.*", r"^(?:rule|checkpoint) (\w+):"),
    ],
    ids=["make", "snakemake"],
)
def test_every_target_is_kept(release, files, name):
    then = [text for path, text in released_files(release).items() if re.fullmatch(files, path)]
    paths = [REPO / "Makefile", REPO / "Snakefile", *REPO.glob("workflow/rules/*.smk")]
    now = [path.read_text(encoding="utf-8") for path in paths]
    old, new = (set(re.findall(name, "\n".join(texts), re.M)) for texts in (then, now))
    assert old
    assert old <= new
