"""Everything that the package offers by name."""

import inspect

import weakrepro as wr


def _exported():
    for prefix, module in (("wr", wr), ("wr.theory", wr.theory), ("wr.data", wr.data)):
        for name in module.__all__:
            yield f"{prefix}.{name}", getattr(module, name)
    for name, item in vars(wr.noise).items():
        if inspect.isclass(item) and item.__module__ == wr.noise.__name__ and name[0] != "_":
            yield f"wr.noise.{name}", item


def _is_ours(item):
    return getattr(item, "__module__", "").startswith("weakrepro")


def callables():
    """Each public function, class and method, once, by its first name."""
    found = {}
    for name, item in _exported():
        if inspect.isfunction(item):
            found.setdefault(item, name)
        elif inspect.isclass(item) and not issubclass(item, BaseException):
            found.setdefault(item, name)
            for member, method in inspect.getmembers(item, inspect.isroutine):
                method = getattr(method, "__func__", method)
                if member[0] != "_" and inspect.isfunction(method) and _is_ours(method):
                    found.setdefault(method, f"{name}.{member}")
    return {name: item for item, name in found.items()}
