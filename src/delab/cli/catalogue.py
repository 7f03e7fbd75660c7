"""The commands `list`, `data` and `init`, which need no project."""

from argparse import Namespace


def load_users_plugins(args: Namespace) -> None:
    if args.root:
        from delab.plugins.loading import load_plugins, plugin_files
        from delab.studies.params import read_params

        load_plugins(plugin_files(args.root, read_params(args.params).plugins))


def listing(args: Namespace) -> None:
    load_users_plugins(args)
    if args.what == "problems":
        from delab.problems import suite, suite_names

        for family in map(suite, suite_names()):
            dims = ", ".join(map(str, family.dims))
            print(f"{family.name} (D = {dims})" if dims else family.name)
            for function in family.functions:
                own = "" if dims else f", D = {', '.join(map(str, family.dims_of(function)))}"
                print(f"  {function!s:<22}{family.kind(function)}{own}")
        return
    from delab.algorithms.methods import method_ids, prefixes, resolve

    for method in map(resolve, args.ids or method_ids()):
        options = ", ".join(f"{name}={value}" for name, value in method.settings(30).items())
        print(f"{method.name:<26}{options}{' (reconstruction)' * method.reconstruction}")
    print(f"\nDefaults are those for D = 30. A prefix adds a framework: {', '.join(prefixes())}.")


def data(args: Namespace) -> None:
    from delab.problems.data import fetch

    print(f"The CEC data are in {fetch(args.wheel)}")


def init(args: Namespace) -> None:
    from delab.studies.template import lay_out

    written, kept = lay_out(args.folder, args.starter)
    for file in kept:
        print(f"Kept your {file}")
    print(f"Wrote {len(written)} files to {args.folder}. There, `dvc repro` builds the reports.")
