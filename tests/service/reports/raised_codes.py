"""The codes of notices and refusals, found in the syntax tree of the source."""

import ast
from collections import defaultdict
from dataclasses import dataclass

ERROR_PARAMETERS = ("code", "message", "third", "fourth")  # a subclass may take more


@dataclass(frozen=True)
class Taker:
    """A class or function that is given a code, as one of its `parameters`."""

    name: str
    parameters: tuple[str, ...]
    required: int
    parameter: str = "code"
    module: str | None = None  # of a private one

    def argument(self, call, module):
        if name_of(getattr(call.func, "value", None)) == "logger":  # has its own `error`
            return None
        given = dict(zip(self.parameters, call.args, strict=False))
        given |= {keyword.arg: keyword.value for keyword in call.keywords}
        fits = len(call.args) <= len(self.parameters) and len(given) >= self.required
        return given.get(self.parameter) if fits and self.module in (None, module) else None


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def calls(tree):
    """Each call, with the function that it is in."""
    waiting = [(tree, None)]
    for node, function in waiting:
        if isinstance(node, ast.Call):
            yield node, function
        elif isinstance(node, ast.Name | ast.Constant):
            continue
        inner = node if isinstance(node, ast.FunctionDef) else function
        waiting += [(child, inner) for child in ast.iter_child_nodes(node)]


def parameters_of(function):
    return tuple(each.arg for each in function.args.args if each.arg not in ("self", "cls"))


def error_classes(trees):
    classes = [node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    names = {"CrecidaError"}
    while more := {c.name for c in classes if names & set(map(name_of, c.bases))} - names:
        names |= more
    return names


def assigned(name, function, tree):
    """What a function's variable is set to, or takes from the tuples that a generator yields."""
    for node in ast.walk(function or tree):
        if isinstance(node, ast.Assign):
            pairs = [(node.targets[0], node.value)]
        elif isinstance(node, ast.For) and isinstance(node.iter, ast.Call):
            pairs = [
                (node.target, each.value)
                for generator in tree.body
                if getattr(generator, "name", "") == name_of(node.iter.func)
                for each in ast.walk(generator)
                if isinstance(each, ast.Yield)
            ]
        else:
            continue
        for target, value in pairs:
            if name_of(target) == name:
                yield value
            elif isinstance(target, ast.Tuple) and name in (names := [*map(name_of, target.elts)]):
                yield value.elts[names.index(name)] if isinstance(value, ast.Tuple) else value


def raised_codes(sources):
    """Each code with the modules that raise it, from the text of each module.

    A code that is computed is given as its expression, so that it cannot pass unseen.
    """
    trees = {module: ast.parse(text) for module, text in sources.items()}
    by_name = defaultdict(list)
    for module, tree in trees.items():
        for call, function in calls(tree):
            by_name[name_of(call.func)].append((call, function, module))
    takers = [Taker(name, ERROR_PARAMETERS, 2) for name in error_classes(trees.values())]
    takers.append(Taker("Notice", ("severity", "code", "message", "priority"), 3))
    found = defaultdict(set)

    def follow(node, function, module):
        if isinstance(node, ast.Constant):
            found[node.value].add(module)
        elif isinstance(node, ast.IfExp):
            follow(node.body, function, module)
            follow(node.orelse, function, module)
        elif isinstance(node, ast.Attribute) and node.attr == "code":
            pass  # passed on from a notice or a refusal
        elif isinstance(node, ast.Name) and function and node.id in parameters_of(function):
            names = parameters_of(function)
            required = len(names) - len(function.args.defaults)
            private = module if function.name.startswith("_") else None
            if (taker := Taker(function.name, names, required, node.id, private)) not in takers:
                takers.append(taker)
        elif isinstance(node, ast.Name) and (
            values := list(assigned(node.id, function, trees[module]))
        ):
            for value in values:
                follow(value, function, module)
        else:
            found[ast.unparse(node)].add(module)

    for taker in takers:  # which grows with each function that passes a code on
        for call, function, module in by_name[taker.name]:
            if (argument := taker.argument(call, module)) is not None:
                follow(argument, function, module)
    for call, _, module in by_name["require_known"]:  # its code is unknown_SETTING
        found[f"unknown_{ast.literal_eval(call.args[0])}"].add(module)
    return dict(found)
